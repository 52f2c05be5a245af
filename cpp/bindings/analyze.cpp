#include <mpcta/analyze.hpp>

#include "bindings.hpp"
#include "exact/engines.hpp"

namespace mpcta::bindings {

void bind_analyze(py::module_& module) {
  py::class_<Result>(module, "Result")
      .def_readonly("delay", &Result::delay)
      .def_readonly("length", &Result::length)
      .def_readonly("attempts", &Result::attempts)
      .def_readonly("outage", &Result::outage)
      .def_readonly("nodes", &Result::nodes);
  module.def(
      "analyze",
      [](const Tree& tree, double tolerance, const std::string& engine,
         const Execution& execution) {
        return detail::analyze_with(engine, tree, tolerance, execution);
      },
      WithoutGil());
  module.def(
      "check_analysis",
      [](const Tree& tree, double tolerance, const Execution& execution) {
        detail::Job job(execution);
        detail::check_analysis(tree, tolerance, job);
      },
      WithoutGil());
  module.def("work_group", &detail::work_group);
  module.def(
      "analyze_each",
      [](const Tree& rules, const std::vector<Load>& loads, double tolerance,
         const Execution& execution) {
        std::vector<Result> results(loads.size());
        detail::Job job(execution);
        detail::analyze_each(rules, loads, tolerance, job, [&](std::size_t index, Result result) {
          results[index] = std::move(result);
        });
        return results;
      },
      WithoutGil());
}

}  // namespace mpcta::bindings
