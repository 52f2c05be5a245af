// The rules that both sides of the protocol apply.
#pragma once

#include <algorithm>
#include <cstdint>
#include <stdexcept>
#include <vector>

#include <mpcta/resolver.hpp>
#include <mpcta/tree.hpp>

#include "support/options.hpp"

namespace mpcta::detail {

/// `tree`, checked, with its contenders forgotten.
inline Tree rules_of(Tree tree) {
  tree.contenders = std::int64_t{0};
  validate(tree);
  require_supported(tree, "the protocol",
                    {"channels", "branching", "roots", "max_attempts", "order"});
  if (tree.order == Order::queue || tree.roots > tree.channels) refuse("the protocol cannot");
  if (tree.roots > Resolver::most_nodes_in_slot) {
    refuse(setting("roots", tree.roots), " must be at most ", Resolver::most_nodes_in_slot,
           " to run the protocol slot by slot");
  }
  return tree;
}

/// The channels in use in `slot`. Breadth first, a slot takes what it can of the `level_left`
/// unsent nodes of one level. Depth first, it takes one node or one whole frame.
inline std::int64_t slot_width(const Tree& rules, std::int64_t slot, std::int64_t level_left) {
  if (rules.order == Order::depth) return slot == 0 ? 1 : rules.channels;
  return std::min(rules.channels, level_left);
}

/// Whether a collision at `level` gets children.
inline bool splits(const Tree& rules, std::int64_t level) { return level < rules.max_attempts - 1; }

/// Refuses anything but one valid outcome for each of the `width` channels of `slot`.
inline void require_outcomes(const std::vector<Outcome>& outcomes, std::int64_t slot,
                             std::int64_t width) {
  if (static_cast<std::int64_t>(outcomes.size()) != width) {
    refuse("outcomes has length ", outcomes.size(), ", but slot ", slot, " needs ", width,
           ": one for each channel in use");
  }
  for (const Outcome outcome : outcomes) {
    if (outcome > Outcome::collision) refuse("outcomes must be idle, success or collision");
  }
}

/// Throws std::logic_error, which Python sees as RuntimeError.
template <class... Parts>
[[noreturn]] void out_of_order(const Parts&... parts) {
  throw std::logic_error(message(parts...));
}

}  // namespace mpcta::detail
