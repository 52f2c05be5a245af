#include <mpcta/execution.hpp>

#include <array>
#include <string>
#include <utility>

#include "bindings.hpp"
#include "support/cpu.hpp"
#include "support/job.hpp"
#include "support/refuse.hpp"

namespace mpcta::bindings {
namespace {

constexpr std::array<std::pair<const char*, Kernel>, 3> kernels{
    {{"portable", Kernel::portable}, {"avx2", Kernel::avx2}, {"avx512", Kernel::avx512}}};

std::vector<std::string> available_kernels() {
  std::vector<std::string> names;
  for (const auto& [name, kernel] : kernels) {
    if (is_available(kernel)) names.emplace_back(name);
  }
  return names;
}

// Those that the processor runs, but which failed their self-check.
std::vector<std::string> faulty_kernels() {
  std::vector<std::string> names;
  for (const auto& [name, kernel] : kernels) {
    if (detail::processor_runs(kernel) && !is_available(kernel)) names.emplace_back(name);
  }
  return names;
}

Kernel kernel_named(const std::string& wanted) {
  for (const auto& [name, kernel] : kernels) {
    if (wanted == name) return kernel;
  }
  detail::refuse(detail::setting("kernel", wanted), " is unknown");
}

// The core calls back on the calling thread, which is where Python delivers Ctrl-C.
Execution make_execution(int threads, const std::string& kernel, py::function watch) {
  auto progress = [watch = std::move(watch)](double done) {
    const GilHeld gil;
    if (PyErr_CheckSignals() != 0) throw py::error_already_set();
    call_or_sleep([&] { Py_XDECREF(PyObject_CallFunction(watch.ptr(), "d", done)); });
    if (PyErr_Occurred() != nullptr) throw py::error_already_set();
    return true;
  };
  return {threads, std::move(progress), kernel_named(kernel)};
}

}  // namespace

void bind_execution(py::module_& module) {
  // pybind11 releases the GIL its own way when it first meets NumPy, so let that be on import.
  py::dtype::of<double>();
  // It owns a Python function, so pass it by reference wherever the GIL is released.
  py::class_<Execution>(module, "Execution").def(py::init(&make_execution));
  module.def("available_kernels", &available_kernels);
  module.def("faulty_kernels", &faulty_kernels);
  module.def("available_cores", &detail::available_cores);
}

}  // namespace mpcta::bindings
