// What the binding files share.
#pragma once

#include <pybind11/numpy.h>
#include <pybind11/pybind11.h>
#include <pybind11/stl.h>

#include <vector>

#include <mpcta/tree.hpp>

#include "gil.hpp"

namespace mpcta::bindings {

namespace py = pybind11;

template <class Value>
using Array = py::array_t<Value, py::array::c_style | py::array::forcecast>;

/// Marks a call that runs without the GIL.
using WithoutGil = py::call_guard<GilReleased>;

template <class Value>
std::vector<Value> to_vector(const Array<Value>& values) {
  return {values.data(), values.data() + values.size()};
}

/// A read-only array over `values`, which keeps their `owner` alive.
template <class Value>
Array<Value> view(const std::vector<Value>& values, py::handle owner) {
  Array<Value> array(static_cast<py::ssize_t>(values.size()), values.data(), owner);
  array.attr("setflags")(py::arg("write") = false);
  return array;
}

/// Not yet validated. An option that is not in `options` keeps its default.
Tree rules_from(const py::dict& options);

void bind_refusal();
void bind_tree(py::module_& module);
void bind_execution(py::module_& module);
void bind_distribution(py::module_& module);
void bind_analyze(py::module_& module);
void bind_paper(py::module_& module);
void bind_simulate(py::module_& module);
void bind_traffic(py::module_& module);
void bind_protocol(py::module_& module);

}  // namespace mpcta::bindings
