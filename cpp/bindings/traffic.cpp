#include <mpcta/traffic.hpp>

#include "bindings.hpp"
#include "exact/stream/steady.hpp"
#include "model/traffic_limits.hpp"
#include "simulate/estimators/bistability.hpp"
#include "simulate/estimators/estimators.hpp"
#include "simulate/estimators/rare_tail.hpp"

namespace mpcta::bindings {

void bind_traffic(py::module_& module) {
  module.attr("most_recorded_slots") = detail::most_slots;
  module.attr("most_devices") = detail::most_devices;
  module.attr("aloha_options") = detail::aloha_options;
  py::class_<Stream>(module, "Stream").def(py::init<double>());
  py::class_<Burst>(module, "Burst")
      .def(py::init<std::int64_t, std::int64_t, std::array<double, 2>>());
  py::class_<Recorded>(module, "Recorded").def(py::init([](const Array<std::int64_t>& counts) {
    return Recorded{to_vector(counts)};
  }));
  py::class_<Gated>(module, "Gated").def(py::init<bool>());
  py::class_<Window>(module, "Window").def(py::init<std::int64_t, double>());
  py::class_<Free>(module, "Free").def(py::init<>());
  py::class_<Aloha>(module, "Aloha").def(py::init<std::int64_t, double, double>());
  py::class_<Traffic>(module, "Traffic")
      .def(py::init([](Arrivals arrivals, const py::dict& rules, const Access& access) {
        Traffic traffic{std::move(arrivals), rules_from(rules), access};
        validate_traffic(traffic);
        return traffic;
      }));

  using Laws = TrafficSimulation;
  const auto by_slot = [](std::vector<double> Laws::* means) {
    return [means](const py::object& self) { return view(self.cast<const Laws&>().*means, self); };
  };
  py::class_<Laws, Simulation>(module, "TrafficSimulation")
      .def_property_readonly("backlog", by_slot(&Laws::backlog))
      .def_property_readonly("successes", by_slot(&Laws::successes))
      .def_property_readonly("collisions", by_slot(&Laws::collisions))
      .def_readonly("collision_probability", &Laws::collision_probability)
      .def_readonly("attempts_to_success", &Laws::attempts_to_success)
      .def_readonly("offered_load", &Laws::offered_load);
  py::class_<detail::stream::Resolutions>(module, "KnownTrees").def(py::init());
  module.def("analyze_traffic", &analyze_traffic, WithoutGil());
  module.def("analyze_stream", &detail::stream::analyze_stream, WithoutGil());
  module.def("simulate_traffic", &simulate_traffic, WithoutGil());
  module.def("simulate_traffic_tail", &detail::simulation::simulate_traffic_goal, WithoutGil());
  module.def(
      "check_traffic_simulation",
      [](const Traffic& traffic, std::int64_t count, const Execution& execution) {
        detail::Job job(execution);
        detail::simulation::check_simulation(traffic, count, job);
      },
      WithoutGil());
  module.def("aloha_state", [](const Traffic& traffic) -> const char* {
    const auto states = detail::simulation::two_states(traffic);
    return !states ? nullptr : states->mostly_jammed ? "jammed" : "flowing";
  });
  module.def("max_rate", &max_rate, WithoutGil());
}

}  // namespace mpcta::bindings
