#include <mpcta/distribution.hpp>

#include "bindings.hpp"

namespace mpcta::bindings {

void bind_distribution(py::module_& module) {
  py::class_<Distribution>(module, "Distribution")
      .def(py::init([](std::int64_t first, const Array<double>& probabilities, double error,
                       std::int64_t runs) {
        return Distribution(first, to_vector(probabilities), error, runs);
      }))
      .def_property_readonly("first", &Distribution::first)
      .def_property_readonly("last", &Distribution::last)
      .def_property_readonly("error", &Distribution::error)
      .def_property_readonly("runs", &Distribution::runs)
      .def_property_readonly("probabilities",
                             [](const py::object& self) {
                               return view(self.cast<const Distribution&>().probabilities(), self);
                             })
      .def("pmf", py::vectorize(&Distribution::pmf))
      .def("cdf", py::vectorize(&Distribution::cdf))
      .def("sf", py::vectorize(&Distribution::sf))
      .def("ppf", py::vectorize(&Distribution::ppf))
      .def("isf", py::vectorize(&Distribution::isf))
      .def("from_uniform", py::vectorize(&Distribution::from_uniform))
      .def("moment", &Distribution::moment, WithoutGil());
  module.def("ks_distance", &ks_distance, WithoutGil());
}

}  // namespace mpcta::bindings
