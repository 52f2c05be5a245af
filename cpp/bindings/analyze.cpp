#include <mpcta/analyze.hpp>

#include "bindings.hpp"

namespace mpcta::bindings {

void bind_analyze(py::module_& module) {
  py::class_<Result>(module, "Result")
      .def_readonly("delay", &Result::delay)
      .def_readonly("length", &Result::length)
      .def_readonly("attempts", &Result::attempts)
      .def_readonly("outage", &Result::outage);
}

}  // namespace mpcta::bindings
