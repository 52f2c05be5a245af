#include "bindings.hpp"
#include "support/refuse.hpp"

namespace mpcta::bindings {
namespace {

// A ValueError whose message keeps its parts.
void translate(std::exception_ptr thrown) {  // NOLINT(performance-unnecessary-value-param)
  using Kind = detail::Part::Kind;
  try {
    if (thrown) std::rethrow_exception(thrown);
  } catch (const detail::Refusal& refusal) {
    const py::module_ messages = py::module_::import("mpcta._support.messages");
    const py::object setting = messages.attr("Setting");
    const py::object kind = messages.attr("Kind")(static_cast<int>(refusal.reason()));
    py::list parts;
    for (const detail::Part& part : refusal.parts()) {
      switch (part.kind) {
        case Kind::text:
          parts.append(part.text);
          break;
        case Kind::setting:
          parts.append(setting(part.name, part.text));
          break;
        case Kind::word:
          parts.append(setting(part.name, part.text, "\""));
          break;
        case Kind::name:
          parts.append(setting(part.name));
          break;
        case Kind::call:
          parts.append(messages.attr("SimulateCall")(part.argument, setting(part.name, part.text)));
          break;
        case Kind::way_out:
          parts.append(messages.attr("WAY_OUT"));
          break;
      }
    }
    py::set_error(PyExc_ValueError, messages.attr("Message")(*parts, py::arg("kind") = kind));
  }
}

}  // namespace

void bind_refusal() { py::register_local_exception_translator(translate); }

}  // namespace mpcta::bindings
