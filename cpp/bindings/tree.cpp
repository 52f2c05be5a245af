#include <pybind11/native_enum.h>

#include <mpcta/tree.hpp>

#include "bindings.hpp"
#include "model/options.hpp"

namespace mpcta::bindings {
namespace {

template <class Value>
void assign(Value& option, py::handle value) {
  option = value.cast<Value>();
}
void assign(Split& split, py::handle value) {
  const auto chances = value.cast<std::vector<double>>();
  split = {chances.data(), chances.size()};
}

}  // namespace

Tree rules_from(const py::dict& options) {
  Tree tree;
  for (const auto& entry : options) {
    const auto name = entry.first.cast<std::string>();
    bool known = false;
    detail::for_each_option([&](const auto& option) {
      if (name != option.name) return;
      assign(option.of(tree), entry.second);
      known = true;
    });
    if (!known) detail::refuse("the core has no option ", name);
  }
  return tree;
}

namespace {

Tree make_tree(const Load& contenders, const py::dict& options) {
  Tree tree = rules_from(options);
  tree.contenders = contenders;
  validate(tree);
  return tree;
}

// By name: the default, and for a count its least and greatest value.
py::dict describe_options() {
  py::dict table;
  detail::for_each_option([&](const auto& option) {
    const Tree usual;
    py::object value = py::none();
    if constexpr (!std::is_same_v<decltype(option.of(usual)), const Split&>) {
      value = py::cast(option.of(usual), py::return_value_policy::copy);
    }
    table[option.name] = py::make_tuple(value, option.counts.least, option.counts.most);
  });
  return table;
}

}  // namespace

void bind_tree(py::module_& module) {
  module.attr("unlimited") = unlimited;
  module.attr("largest_count") = detail::largest_count;
  py::native_enum<Order> orders(module, "Order", "enum.Enum");
  for (const Order order : {Order::breadth, Order::depth, Order::queue}) {
    orders.value(detail::name_of(order), order);
  }
  orders.finalize();
  py::class_<Poisson>(module, "Poisson").def(py::init<double>());
  py::class_<Binomial>(module, "Binomial").def(py::init<std::int64_t, double>());
  py::class_<Tree>(module, "Tree").def(py::init(&make_tree));
  module.def("options", &describe_options);
  py::class_<NodeCounts>(module, "NodeCounts")
      .def_readonly("idle", &NodeCounts::idle)
      .def_readonly("successful", &NodeCounts::successful)
      .def_readonly("collided", &NodeCounts::collided);
}

}  // namespace mpcta::bindings
