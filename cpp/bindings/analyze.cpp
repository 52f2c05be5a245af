#include <mpcta/analyze.hpp>

#include "bindings.hpp"
#include "exact/engines.hpp"

namespace mpcta::bindings {

void bind_analyze(py::module_& module) {
  py::class_<Result>(module, "Result")
      .def_readonly("delay", &Result::delay)
      .def_readonly("length", &Result::length)
      .def_readonly("attempts", &Result::attempts)
      .def_readonly("outage", &Result::outage);
  module.def(
      "analyze",
      [](const Tree& tree, double tolerance, const std::string& engine,
         const Execution& execution) {
        return detail::analyze_with(engine, tree, tolerance, execution);
      },
      WithoutGil());
}

}  // namespace mpcta::bindings
