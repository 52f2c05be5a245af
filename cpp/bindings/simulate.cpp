#include <mpcta/simulate.hpp>

#include <utility>

#include "bindings.hpp"
#include "simulate/estimators/estimators.hpp"
#include "simulate/estimators/rare_tail.hpp"
#include "simulate/statistics/intervals.hpp"
#include "simulate/vector/run.hpp"

namespace mpcta::bindings {
namespace {

std::pair<double, double> ends(const Interval& interval) { return {interval.low, interval.high}; }

void bind_sampled(py::module_& module) {
  using Law = SampledDistribution;
  py::class_<Law, Distribution>(module, "SampledDistribution")
      .def(py::init([](std::int64_t first, const Array<double>& probabilities, std::int64_t runs,
                       double effective_runs, double mean_error, const Array<double>& tail_errors,
                       double finest, std::int64_t greatest) {
        return Law(first, to_vector(probabilities), runs, effective_runs, mean_error,
                   to_vector(tail_errors), {finest, greatest});
      }))
      .def_property_readonly("effective_runs", &Law::effective_runs)
      .def_property_readonly(
          "tail_errors",
          [](const py::object& self) { return view(self.cast<const Law&>().tail_errors(), self); })
      .def_property_readonly(
          "reach", [](const Law& law) { return std::pair(law.finest(), law.reach().greatest); })
      .def("mean_se", &Law::mean_se)
      .def("mean_ci", [](const Law& law, double level) { return ends(law.mean_ci(level)); })
      .def("sf_se", py::vectorize(&Law::sf_se))
      .def("sf_ci", [](const Law& law, const Array<std::int64_t>& values, double confidence) {
        Array<double> lows(values.size()), highs(values.size());
        for (py::ssize_t index = 0; index < values.size(); ++index) {
          if (PyErr_CheckSignals() != 0) throw py::error_already_set();
          const Interval interval = law.sf_ci(values.data()[index], confidence);
          lows.mutable_data()[index] = interval.low;
          highs.mutable_data()[index] = interval.high;
        }
        return std::pair(lows, highs);
      });
}

}  // namespace

void bind_simulate(py::module_& module) {
  bind_sampled(module);
  py::class_<Simulation>(module, "Simulation")
      .def_readonly("delay", &Simulation::delay)
      .def_readonly("length", &Simulation::length)
      .def_readonly("attempts", &Simulation::attempts)
      .def_readonly("outage", &Simulation::outage)
      .def_readonly("outage_se", &Simulation::outage_se)
      .def_readonly("runs", &Simulation::runs)
      .def_readonly("nodes", &Simulation::nodes);
  using detail::simulation::Goal, detail::simulation::Law;
  py::class_<Goal>(module, "RareTail")
      .def(py::init([](double tail, double precision) {
        detail::simulation::validate_tail({tail, precision});
        return Goal{{tail, precision}, {}};
      }))
      .def_static("of_miss", [](double tail, double precision, bool burst) {
        return Goal{{tail, precision}, burst ? Law::length : Law::delay};
      });
  module.def("simulate", &simulate, WithoutGil());
  module.def("simulate_tail", &detail::simulation::simulate_goal, WithoutGil());
  module.def(
      "check_simulation",
      [](const Tree& tree, std::int64_t runs, const Execution& execution) {
        detail::Job job(execution);
        detail::simulation::check_simulation(tree, runs, job);
      },
      WithoutGil());
  module.def("outage_ci", [](const Tree& tree, const SampledDistribution& attempts, double share,
                             double error, double confidence) {
    return ends(detail::simulation::outage_interval(tree, attempts, share, error, confidence));
  });
  module.def("draw_bits", &detail::simulation::draw_bits, WithoutGil());
}

}  // namespace mpcta::bindings
