#include <mpcta/device.hpp>
#include <mpcta/resolver.hpp>

#include <string_view>

#include "bindings.hpp"

namespace mpcta::bindings {
namespace {

// Python sends one byte for each outcome.
std::vector<Outcome> to_outcomes(const py::bytes& bytes) {
  const std::string_view codes = bytes;
  std::vector<Outcome> outcomes;
  outcomes.reserve(codes.size());
  for (const char code : codes) outcomes.push_back(static_cast<Outcome>(code));
  return outcomes;
}

// One row for each node.
Array<std::int64_t> next_slot(Resolver& resolver) {
  const std::vector<Node>& nodes = resolver.next_slot();
  Array<std::int64_t> rows({nodes.size(), std::size_t{4}});
  std::int64_t* cell = rows.mutable_data();
  for (const Node& node : nodes) {
    for (const std::int64_t field : {node.id, node.parent, node.branch, node.level})
      *cell++ = field;
  }
  return rows;
}

}  // namespace

// These calls are short and keep the GIL, so Python threads cannot tear an object's state.
void bind_protocol(py::module_& module) {
  module.attr("most_nodes_in_slot") = Resolver::most_nodes_in_slot;
  py::class_<Resolver>(module, "Resolver")
      .def(py::init<const Tree&>())
      .def_property_readonly("done", &Resolver::done)
      .def_property_readonly("slot", &Resolver::slot)
      .def("__deepcopy__", [](const Resolver& resolver, py::handle /*memo*/) { return resolver; })
      .def("next_slot", &next_slot)
      .def("report", [](Resolver& resolver, const py::bytes& outcomes) {
        const Feedback& feedback = resolver.report(to_outcomes(outcomes));
        return std::pair(feedback.slot, feedback.level);
      });
  py::class_<Device>(module, "Device")
      .def(py::init<const Tree&>())
      .def_property_readonly("state",
                             [](const Device& device) { return static_cast<int>(device.state()); })
      .def_property_readonly("done", &Device::done)
      .def_property_readonly("attempts", &Device::attempts)
      .def_property_readonly("delay", &Device::delay)
      .def_property_readonly("choices", &Device::choices)
      .def_property_readonly("channel", &Device::channel)
      .def("__deepcopy__", [](const Device& device, py::handle /*memo*/) { return device; })
      .def("choose", &Device::choose)
      .def("hear", [](Device& device, std::int64_t slot, std::int64_t level,
                      const py::bytes& outcomes, bool acknowledged) {
        device.hear({slot, level, to_outcomes(outcomes)}, acknowledged);
      });
}

}  // namespace mpcta::bindings
