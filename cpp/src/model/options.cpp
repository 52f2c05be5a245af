#include "model/options.hpp"

#include <algorithm>
#include <numeric>

namespace mpcta::detail {
namespace {

template <class Value>
bool is_default(const Value& value, const Value& usual) {
  return value == usual;
}
bool is_default(const Split& split, const Split& /*usual*/) { return is_uniform(split); }

}  // namespace

const char* name_of(Order order) {
  switch (order) {
    case Order::breadth:
      return "breadth";
    case Order::depth:
      return "depth";
    case Order::queue:
      return "queue";
  }
  refuse(setting("order", static_cast<int>(order)), " is unknown");
}

Part setting(const char* name, Order order) { return setting(name, name_of(order)); }

Part setting(const char* name, const Split& split) {
  std::string text;
  for (std::size_t child = 0; child < std::min(split.size(), Split::most_children); ++child) {
    text += (child == 0 ? "(" : ", ") + setting(name, split[child]).text;
  }
  return {Part::Kind::setting, name, text + ")"};
}

Part count_setting(const char* name, std::int64_t count) {
  return {Part::Kind::setting, name, count == unlimited ? "inf" : to_text(count)};
}

std::optional<Part> unsupported(const Tree& tree, Supported supported) {
  static constexpr Tree usual;
  std::optional<Part> found;
  for_each_option([&](const auto& option) {
    if (found || is_default(option.of(tree), option.of(usual))) return;
    if (std::find(supported.begin(), supported.end(), option.name) != supported.end()) return;
    found = setting(option.name, option.of(tree));
  });
  return found;
}

bool is_plain(const Tree& tree) {
  return !unsupported(tree, {"channels", "branching", "roots", "max_attempts", "order", "capacity",
                             "feedback_delay"});
}

Order order_in_effect(const Tree& tree) {
  if (tree.order != Order::queue) return tree.order;
  // Children cannot join their parents' slot, and whole frames leave no channel to the next level.
  // Under late feedback, a queue does not wait for the last slot of a level to be heard.
  const bool roots_apart = tree.roots <= tree.channels || tree.roots % tree.channels == 0;
  const bool unmixed = tree.channels == unlimited || tree.max_attempts == 1 ||
                       (roots_apart && tree.feedback_delay == 0 &&
                        (tree.branching % tree.channels == 0 || tree.max_attempts == 2));
  return unmixed ? Order::breadth : Order::queue;
}

bool is_uniform(const Split& split) {
  for (std::size_t child = 1; child < std::min(split.size(), Split::most_children); ++child) {
    if (split[child] != split[0]) return false;
  }
  return true;
}

std::vector<double> child_chances(const Tree& tree) {
  std::vector<double> chances(static_cast<std::size_t>(tree.branching), 1);
  if (!is_uniform(tree.split)) {
    for (std::size_t child = 0; child < chances.size(); ++child) chances[child] = tree.split[child];
  }
  const double total = std::accumulate(chances.begin(), chances.end(), 0.0);
  for (double& chance : chances) chance /= total;
  return chances;
}

}  // namespace mpcta::detail
