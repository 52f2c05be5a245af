#include <pybind11/functional.h>
#include <pybind11/native_enum.h>

#include <mpcta/device.hpp>
#include <mpcta/resolver.hpp>

#include <string_view>

#include "bindings.hpp"
#include "protocol/rules.hpp"
#include "protocol/trace.hpp"

namespace mpcta::bindings {
namespace {

namespace protocol = detail::protocol;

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

Array<std::int64_t> to_array(const std::vector<std::int64_t>& values) {
  return Array<std::int64_t>(static_cast<py::ssize_t>(values.size()), values.data());
}

// A row for each node, then the members, the delays and the length.
py::tuple trace(const Tree& tree, std::int64_t contenders,
                std::optional<std::vector<protocol::Choices>> paths,
                decltype(protocol::TraceSource::too_short) too_short,
                std::optional<std::uint64_t> seed, decltype(protocol::TraceSource::draw) draw) {
  const protocol::Traced traced = protocol::trace(
      tree, contenders, {std::move(paths), std::move(too_short), seed, std::move(draw)});
  Array<std::int64_t> rows({traced.nodes.size(), std::size_t{8}});
  std::int64_t* cell = rows.mutable_data();
  for (const protocol::TracedNode& node : traced.nodes) {
    for (const std::int64_t field : {node.parent, node.branch, node.level, node.begin, node.end,
                                     node.slot, node.channel, static_cast<std::int64_t>(node.fate)})
      *cell++ = field;
  }
  return py::make_tuple(rows, to_array(traced.members), traced.delays, traced.length);
}

void bind_trace(py::module_& module) {
  py::native_enum<protocol::Fate>(module, "Fate", "enum.Enum")
      .value("idle", protocol::Fate::idle)
      .value("success", protocol::Fate::success)
      .value("collision", protocol::Fate::collision)
      .value("skipped", protocol::Fate::skipped)
      .value("cancelled", protocol::Fate::cancelled)
      .finalize();
  module.attr("most_traced_contenders") = protocol::most_traced_contenders;
  module.attr("most_traced_choices") = protocol::most_traced_choices;
  module.def("faultless_outcome", &protocol::faultless_outcome);
  module.def("has_random_receiver",
             [](const Tree& tree) { return protocol::is_random(tree.receiver); });
  module.def("trace", &trace);
}

}  // namespace

// These calls are short and keep the GIL, so Python threads cannot tear an object's state.
void bind_protocol(py::module_& module) {
  py::native_enum<Outcome>(module, "Outcome", "enum.Enum")
      .value("idle", Outcome::idle)
      .value("success", Outcome::success)
      .value("collision", Outcome::collision)
      .finalize();
  py::native_enum<Device::State>(module, "State", "enum.Enum")
      .value("choosing", Device::State::choosing)
      .value("waiting", Device::State::waiting)
      .value("sending", Device::State::sending)
      .value("succeeded", Device::State::succeeded)
      .value("outage", Device::State::outage)
      .value("dropped", Device::State::dropped)
      .finalize();
  bind_trace(module);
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
      .def_property_readonly("state", &Device::state)
      .def_property_readonly("done", &Device::done)
      .def_property_readonly("attempts", &Device::attempts)
      .def_property_readonly("delay", &Device::delay)
      .def_property_readonly("choices", &Device::choices)
      .def_property_readonly("channel", &Device::channel)
      .def("__deepcopy__", [](const Device& device, py::handle /*memo*/) { return device; })
      .def("channel_in", &Device::channel_in)
      .def("choose", &Device::choose)
      .def("hear", [](Device& device, std::int64_t slot, std::int64_t level,
                      const py::bytes& outcomes, bool acknowledged, bool captured) {
        const Feedback feedback{slot, level, to_outcomes(outcomes)};
        captured ? device.hear_captured(feedback) : device.hear(feedback, acknowledged);
      });
}

}  // namespace mpcta::bindings
