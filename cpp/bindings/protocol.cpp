#include "bindings.hpp"

namespace mpcta::bindings {

void bind_protocol(py::module_& /*module*/) {}

}  // namespace mpcta::bindings
