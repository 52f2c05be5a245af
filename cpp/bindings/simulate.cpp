#include "bindings.hpp"

namespace mpcta::bindings {

void bind_simulate(py::module_& /*module*/) {}

}  // namespace mpcta::bindings
