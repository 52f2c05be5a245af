// Unsent frames wait in one line, and each slot is taken from its front. A collision's frame joins
// at the back (breadth first) or at the front (depth first).
#include <mpcta/resolver.hpp>

#include <cstddef>
#include <stdexcept>

#include "protocol/rules.hpp"

namespace mpcta {
namespace {

using detail::out_of_order;

[[noreturn]] void overgrown(std::int64_t limit, const char* what) {
  throw std::length_error(detail::message("the tree has grown past ", limit, what,
                                          ": set max_attempts, or report fewer false collisions"));
}

}  // namespace

Resolver::Resolver(const Tree& tree)
    : rules_(detail::rules_of(tree)),
      frames_{Frame{-1, 0, 0, static_cast<std::int32_t>(rules_.roots)}},
      level_left_(rules_.roots) {}

const std::vector<Node>& Resolver::next_slot() {
  if (open_) out_of_order("slot ", slot_, " is still open: call report() before next_slot()");
  if (done()) {
    out_of_order("the resolution is done, so there is no next slot: start a new Resolver");
  }
  const std::int64_t width = detail::slot_width(rules_, slot_, level_left_);
  if (width > most_nodes_in_slot) overgrown(most_nodes_in_slot, " nodes in one slot");
  if (static_cast<std::int64_t>(frames_.size()) > most_waiting_collisions) {
    overgrown(most_waiting_collisions, " waiting collisions");
  }

  nodes_.resize(static_cast<std::size_t>(width));
  for (Node& node : nodes_) {
    Frame& frame = frames_.front();
    node = {sent_++, frame.parent, frame.next++, frame.level};
    if (frame.next == frame.end) frames_.pop_front();
  }
  open_ = true;
  return nodes_;
}

const Feedback& Resolver::report(const std::vector<Outcome>& outcomes) {
  if (!open_) {
    out_of_order(done() ? "the resolution is done, so there is nothing to report"
                        : "no slot is open: call next_slot() before report()");
  }
  const auto width = static_cast<std::int64_t>(nodes_.size());
  detail::require_outcomes(outcomes, slot_, width);
  feedback_.outcomes = outcomes;
  feedback_.level = nodes_.front().level;
  feedback_.slot = slot_++;
  open_ = false;

  const auto children = [&](std::size_t channel) {
    return Frame{nodes_[channel].id, feedback_.level + 1, 0,
                 static_cast<std::int32_t>(rules_.branching)};
  };
  const std::size_t splitting = detail::splits(rules_, feedback_.level) ? nodes_.size() : 0;
  if (rules_.order == Order::depth) {
    for (std::size_t channel = splitting; channel-- > 0;) {
      if (outcomes[channel] == Outcome::collision) frames_.push_front(children(channel));
    }
  } else {
    for (std::size_t channel = 0; channel < splitting; ++channel) {
      if (outcomes[channel] == Outcome::collision) frames_.push_back(children(channel));
    }
    level_left_ -= width;
    if (level_left_ == 0) {
      level_left_ = rules_.branching * static_cast<std::int64_t>(frames_.size());
    }
  }
  return feedback_;
}

}  // namespace mpcta
