// Only collisions are stored. Their children become nodes when they get a channel, so that a slot
// costs the same however many nodes are waiting.
#include <mpcta/resolver.hpp>

#include <stdexcept>

#include "protocol/rules.hpp"

namespace mpcta {
namespace {

using detail::out_of_order;

constexpr std::int64_t no_parent = Node{}.parent;
constexpr std::size_t spare_room = 128;  // Saves a resize in most slots.

[[noreturn]] void overgrown(std::int64_t limit, const char* what) {
  throw std::length_error(detail::message("the tree has grown past ", limit, what,
                                          ": set max_attempts, or report fewer false collisions"));
}

}  // namespace

Resolver::Resolver(const Tree& tree) : rules_(detail::rules_of(tree)) {
  if (rules_.order == Order::depth) {
    stack_.push_back({no_parent, 0, 0});
  } else {
    parents_.push_back(no_parent);
    level_left_ = rules_.roots;
  }
}

const std::vector<Node>& Resolver::next_slot() {
  if (open_) out_of_order("slot ", slot_, " is still open: call report() before next_slot()");
  if (done()) {
    out_of_order("the resolution is done, so there is no next slot: start a new Resolver");
  }
  const std::int64_t width = detail::slot_width(rules_, slot_, level_left_);
  const std::size_t waiting = parents_.size() - parent_ + collided_ + stack_.size();
  if (width > most_nodes_in_slot) overgrown(most_nodes_in_slot, " nodes in one slot");
  if (waiting > most_waiting_collisions) overgrown(most_waiting_collisions, " waiting collisions");

  nodes_.resize(static_cast<std::size_t>(width));
  rules_.order == Order::depth ? take_from_stack() : take_from_level();
  open_ = true;
  return nodes_;
}

const Feedback& Resolver::report(const std::vector<Outcome>& outcomes) {
  if (!open_) {
    out_of_order(done() ? "the resolution is done, so there is nothing to report"
                        : "no slot is open: call next_slot() before report()");
  }
  detail::require_outcomes(outcomes, slot_, static_cast<std::int64_t>(nodes_.size()));
  // Byte by byte: the host has just written them so, and a wider load would stall.
  feedback_.outcomes.resize(outcomes.size());
  for (std::size_t channel = 0; channel < outcomes.size(); ++channel) {
    feedback_.outcomes[channel] = outcomes[channel];
  }
  feedback_.level = nodes_.front().level;
  feedback_.slot = slot_;
  rules_.order == Order::depth ? add_to_stack(outcomes) : add_to_next_level(outcomes);
  ++slot_;
  open_ = false;
  return feedback_;
}

inline void Resolver::take_from_level() {
  const std::int64_t branches = level_ == 0 ? rules_.roots : rules_.branching;
  for (Node& node : nodes_) {
    node = {sent_++, parents_[parent_], branch_, level_};
    if (++branch_ == branches) {
      branch_ = 0;
      ++parent_;
    }
  }
}

inline void Resolver::add_to_next_level(const std::vector<Outcome>& outcomes) {
  if (detail::splits(rules_, level_)) {
    // Every id is written and only a collision's is kept: a branch here could not be predicted.
    std::size_t kept = collided_;
    const std::size_t needed = kept + nodes_.size();
    if (collisions_.size() < needed) collisions_.resize(needed + spare_room);
    std::int64_t id = nodes_.front().id;
    for (const Outcome outcome : outcomes) {
      collisions_[kept] = id++;
      kept += outcome == Outcome::collision ? 1 : 0;
    }
    collided_ = kept;
  }
  level_left_ -= static_cast<std::int64_t>(nodes_.size());
  if (level_left_ > 0) return;
  parents_.swap(collisions_);
  parents_.resize(collided_);
  parent_ = collided_ = 0;
  level_left_ = rules_.branching * static_cast<std::int64_t>(parents_.size());
  ++level_;
}

inline void Resolver::take_from_stack() {
  Frame& frame = stack_.back();
  for (Node& node : nodes_) node = {sent_++, frame.parent, frame.branch++, frame.level};
  if (frame.level == 0 || frame.branch == rules_.branching) stack_.pop_back();
}

inline void Resolver::add_to_stack(const std::vector<Outcome>& outcomes) {
  if (!detail::splits(rules_, feedback_.level)) return;
  for (std::size_t channel = nodes_.size(); channel-- > 0;) {
    if (outcomes[channel] == Outcome::collision) {
      stack_.push_back({nodes_[channel].id, feedback_.level + 1, 0});
    }
  }
}

}  // namespace mpcta
