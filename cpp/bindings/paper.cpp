#include "bindings.hpp"

namespace mpcta::bindings {

void bind_paper(py::module_& /*module*/) {}

}  // namespace mpcta::bindings
