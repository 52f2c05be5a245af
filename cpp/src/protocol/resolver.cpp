// Only collisions are stored. Their children become nodes when they get a channel, so that a slot
// costs the same however many nodes are waiting.
#include <mpcta/resolver.hpp>

#include <stdexcept>
#include <utility>

#include "protocol/rules.hpp"

namespace mpcta {
namespace {

using namespace detail::protocol;

constexpr std::int64_t no_parent = Node{}.parent;
constexpr std::size_t spare_room = 128;  // Saves a resize in most slots.

[[noreturn]] void overgrown(std::int64_t limit, const char* what, const SendingRules& rules) {
  const char* cap = rules.skip ? "" : "set max_attempts, or ";
  throw std::length_error(detail::message("the tree has grown past ", limit, what, ": ", cap,
                                          "report fewer false collisions"));
}

}  // namespace

Resolver::Resolver(const Tree& tree) : rules_(rules_of(tree, "a Resolver")) {
  if (is_stacked(rules_)) {
    stack_.push_back({no_parent, 0, 0});
  } else {
    parents_.push_back(no_parent);
    collided_ = 1;
    line_.left = rules_.roots;
  }
  ring_.assign(static_cast<std::size_t>(rules_.feedback_delay) + 1, {line_, 0, 0});
}

const std::vector<Node>& Resolver::next_slot() {
  if (opened_ - slot_ > rules_.feedback_delay) {
    out_of_order("slot ", slot_, " is still open, and feedback_delay=", rules_.feedback_delay,
                 " allows no later one: call report() before next_slot()");
  }
  if (done()) {
    out_of_order("the resolution is done, so there is no next slot: start a new Resolver");
  }
  Heard& heard = ring_[next_open_];
  const std::int64_t width = slot_width(rules_, opened_, heard.line, sent_ - heard.first_id);
  if (width > most_nodes_in_slot) overgrown(most_nodes_in_slot, " nodes in one slot", rules_);
  if (collided_ - parent_ + stack_.size() > most_waiting_collisions) {
    overgrown(most_waiting_collisions, " waiting collisions", rules_);
  }
  // A false collision is skipped into for ever, though nothing waits.
  if (rules_.skip && feedback_.level > most_waiting_collisions) {
    overgrown(most_waiting_collisions, " levels", rules_);
  }

  nodes_.resize(static_cast<std::size_t>(width));
  is_stacked(rules_) ? take_from_stack() : take_from_line(heard);
  heard.width = width;
  ++opened_;
  if (++next_open_ == ring_.size()) next_open_ = 0;
  return nodes_;
}

const Feedback& Resolver::report(const std::vector<Outcome>& outcomes) {
  if (opened_ == slot_) {
    out_of_order(done() ? "the resolution is done, so there is nothing to report"
                        : "no slot is open: call next_slot() before report()");
  }
  Heard& heard = ring_[next_report_];
  require_outcomes(outcomes, slot_, heard.width);
  if (!done()) ++length_;  // A host may have opened idle slots past the end.
  // Byte by byte: the host has just written them so, and a wider load would stall.
  feedback_.outcomes.resize(outcomes.size());
  for (std::size_t channel = 0; channel < outcomes.size(); ++channel) {
    feedback_.outcomes[channel] = outcomes[channel];
  }
  feedback_.level = is_stacked(rules_) ? nodes_.front().level : line_.level;
  feedback_.slot = slot_;
  is_stacked(rules_) ? add_to_stack(outcomes) : add_to_line(outcomes);
  reported_ += heard.width;
  heard.line = line_, heard.first_id = reported_;
  ++slot_;
  if (++next_report_ == ring_.size()) next_report_ = 0;
  return feedback_;
}

inline void Resolver::take_from_line(const Heard& heard) {
  // In locals, since a write to a node might change a member for all that the compiler knows.
  const std::int64_t first_of_next_level = heard.first_id + heard.line.left;
  std::int64_t id = sent_, branch = branch_;
  std::int64_t level = heard.line.level + (id > first_of_next_level ? 1 : 0);
  std::int64_t branches = level == 0 ? rules_.roots : rules_.branching;
  const std::int64_t* parent = parents_.data() + parent_;
  for (Node& node : nodes_) {
    if (id == first_of_next_level) {
      ++level;
      branches = rules_.branching;
    }
    node = {id++, *parent, branch, level};
    if (++branch == branches) {
      branch = 0;
      ++parent;
    }
  }
  sent_ = id;
  branch_ = branch;
  parent_ = static_cast<std::size_t>(parent - parents_.data());
}

inline void Resolver::add_to_line(const std::vector<Outcome>& outcomes) {
  if (parents_.size() < collided_ + outcomes.size()) {
    // The parents that are done make room. Growing by half of the rest keeps such moves rare.
    parents_.erase(parents_.begin(), parents_.begin() + static_cast<std::ptrdiff_t>(parent_));
    collided_ -= std::exchange(parent_, 0);
    parents_.resize(collided_ + collided_ / 2 + outcomes.size() + spare_room);
  }
  const auto children = [&](std::int64_t begin, std::int64_t end, std::int64_t level) {
    if (!splits(rules_.max_attempts, level)) return std::int64_t{0};
    // Every id is written and only a collision's is kept: a branch here could not be predicted.
    std::size_t kept = collided_;
    const std::int64_t first_id = reported_;
    for (std::int64_t channel = begin; channel < end; ++channel) {
      parents_[kept] = first_id + channel;
      kept += outcomes[static_cast<std::size_t>(channel)] == Outcome::collision ? 1 : 0;
    }
    return rules_.branching * static_cast<std::int64_t>(kept - std::exchange(collided_, kept));
  };
  if (!outcomes.empty()) send(line_, static_cast<std::int64_t>(outcomes.size()), children);
}

inline void Resolver::take_from_stack() {
  Frame& frame = stack_.back();
  for (Node& node : nodes_) node = {sent_++, frame.parent, frame.branch++, frame.level};
  if (frame.branch == (frame.level == 0 ? rules_.roots : rules_.branching)) stack_.pop_back();
}

inline void Resolver::add_to_stack(const std::vector<Outcome>& outcomes) {
  if (skips_next(rules_, outcomes.front(), idles_to_skip_)) {
    stack_.back() = {stack_.back().parent, feedback_.level + 1, 0};
  }
  if (!splits(rules_.max_attempts, feedback_.level)) return;
  for (std::size_t channel = nodes_.size(); channel-- > 0;) {
    if (outcomes[channel] == Outcome::collision) {
      stack_.push_back({nodes_[channel].id, feedback_.level + 1, 0});
    }
  }
}

}  // namespace mpcta
