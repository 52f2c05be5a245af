#include <mpcta/tree.hpp>

#include "bindings.hpp"

namespace mpcta::bindings {

void bind_tree(py::module_& module) {
  module.attr("unlimited") = unlimited;
  py::class_<Poisson>(module, "Poisson").def(py::init<double>());
  py::class_<Binomial>(module, "Binomial").def(py::init<std::int64_t, double>());
  py::class_<Tree>(module, "Tree")
      .def(py::init([](const Load& contenders, std::int64_t channels, std::int64_t branching,
                       std::int64_t roots, std::int64_t max_attempts, bool depth_first) {
        const Order order = depth_first ? Order::depth : Order::breadth;
        const Tree tree{contenders, channels, branching, roots, max_attempts, order};
        validate(tree);
        return tree;
      }));
}

}  // namespace mpcta::bindings
