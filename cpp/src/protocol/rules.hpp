// The rules that both sides of the protocol, and a trace, apply.
#pragma once

#include <algorithm>
#include <cstdint>
#include <stdexcept>
#include <vector>

#include <mpcta/resolver.hpp>
#include <mpcta/tree.hpp>

#include "model/options.hpp"

namespace mpcta::detail::protocol {

/// What `side` keeps of `tree`, checked. The split and the receiver's chances are the host's to
/// draw.
inline SendingRules rules_of(Tree tree, const char* side) {
  tree.contenders = std::int64_t{0};
  validate(tree);
  if (tree.receiver.cancellation) {
    refuse(side, " does not model ", setting("cancellation", true),
           ", which needs the signals that only the host has", way_out,
           "use trace, simulate or analyze");
  }
  require_supported(
      tree, side,
      {"channels", "branching", "roots", "max_attempts", "order", "split", "skip", "capacity",
       "packet_error", "false_alarm", "capture", "grants", "error_factor", "feedback_delay"});
  if (std::min(tree.roots, tree.channels) > Resolver::most_nodes_in_slot) {
    refuse(setting("roots", tree.roots), " must be at most ", Resolver::most_nodes_in_slot,
           " to be sent in one slot");
  }
  return {tree.channels,
          tree.roots,
          tree.max_attempts,
          static_cast<std::int32_t>(tree.branching),
          static_cast<std::int32_t>(tree.feedback_delay),
          tree.order,
          tree.skip};
}

/// Whether nodes wait on a stack. Otherwise they wait in a `Line`.
inline bool is_stacked(const SendingRules& rules) {
  switch (rules.order) {
    case Order::depth:
      return true;
    case Order::breadth:
    case Order::queue:
      break;
  }
  return false;
}

/// The channels in use in `slot`, if the first nodes of `line` are `sent` and not yet heard of.
inline std::int64_t slot_width(const SendingRules& rules, std::int64_t slot, const Line& line,
                               std::int64_t sent = 0) {
  switch (rules.order) {
    case Order::depth:
      return slot == 0 ? 1 : rules.channels;  // One node or one whole frame.
    case Order::queue:
      return std::min(rules.channels, line.left + line.next - sent);
    case Order::breadth:
      break;
  }
  return std::min(rules.channels, line.left - sent);
}

/// Whether a collision at `level` gets children.
inline bool splits(std::int64_t max_attempts, std::int64_t level) {
  return level < max_attempts - 1;
}

/// Sends the first `width` nodes of `line`. `children(begin, end, level)` counts the children of
/// those channels, and is called in their order.
template <class Children>
void send(Line& line, std::int64_t width, const Children& children) {
  const std::int64_t own = std::min(width, line.left);
  line.left -= own;
  line.next += children(0, own, line.level);
  if (line.left > 0) return;
  line = {line.level + 1, line.next - (width - own), children(own, width, line.level + 1)};
  if (line.left == 0) line = {line.level + 1, line.next, 0};
}

/// Whether the node after one with this `outcome` is split unsent. A collision's first children
/// follow it at once while they are idle, so it is enough to count down the `idles_to_skip`.
inline bool skips_next(const SendingRules& rules, Outcome outcome, std::int32_t& idles_to_skip) {
  if (!rules.skip) return false;
  const bool skips = outcome == Outcome::idle && idles_to_skip == 1;
  if (skips || outcome == Outcome::collision) {
    idles_to_skip = rules.branching - 1;
  } else {
    idles_to_skip = outcome == Outcome::idle ? std::max(idles_to_skip - 1, 0) : 0;
  }
  return skips;
}

/// What a receiver of this `capacity` hears from `senders`, when it makes no error.
constexpr Outcome faultless_outcome(std::int64_t senders, std::int64_t capacity) {
  return ideal_outcome((senders + capacity - 1) / capacity);
}

/// Refuses anything but one valid outcome for each of the `width` channels of `slot`.
inline void require_outcomes(const std::vector<Outcome>& outcomes, std::int64_t slot,
                             std::int64_t width) {
  if (static_cast<std::int64_t>(outcomes.size()) != width) {
    refuse("outcomes has length ", outcomes.size(), ", but slot ", slot, " needs ", width, way_out,
           "one for each channel in use");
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

}  // namespace mpcta::detail::protocol
