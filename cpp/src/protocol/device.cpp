// A device needs only its place: the slot and the channel of its own node.
#include <mpcta/device.hpp>

#include <algorithm>
#include <cstddef>

#include "protocol/rules.hpp"

namespace mpcta {

using namespace detail::protocol;
using detail::refuse;
using detail::way_out;

namespace {

Place after(Place place, std::int64_t nodes, const SendingRules& rules) {
  const std::int64_t channel = place.channel + nodes;
  return {place.slot + channel / rules.channels, channel % rules.channels};
}

// The children of the channels from `begin` to `end`, whose nodes have this `level`.
std::int64_t children_of(const Feedback& feedback, std::int64_t begin, std::int64_t end,
                         std::int64_t level, const SendingRules& rules) {
  if (!splits(rules.max_attempts, level)) return 0;
  const auto first = feedback.outcomes.begin();
  return rules.branching * std::count(first + begin, first + end, Outcome::collision);
}

}  // namespace

Device::Device(const Tree& tree)
    : rules_(rules_of(tree, "a Device")),
      line_{0, rules_.roots, 0},
      end_(after({}, rules_.roots, rules_)) {
  if (rules_.roots == 1) take_place();
}

std::optional<std::int64_t> Device::delay() const {
  if (state_ != State::succeeded) return std::nullopt;
  return slot_ - 1;
}

std::int64_t Device::choices() const {
  if (state_ != State::choosing) return 0;
  return attempts_ == 0 ? rules_.roots : rules_.branching;
}

void Device::choose(std::int64_t choice) {
  if (state_ != State::choosing) {
    out_of_order("the device has nothing to choose: call choose() only when it has choices");
  }
  detail::require_between("choice", choice, 0, choices() - 1);
  place_ = after(place_, choice, rules_);
  take_place();
}

std::optional<std::int64_t> Device::channel() const { return channel_in(slot_); }

std::optional<std::int64_t> Device::channel_in(std::int64_t slot) const {
  if (done()) return std::nullopt;
  require_chosen();
  if (slot < slot_ || slot > slot_ + rules_.feedback_delay) {
    out_of_order("the device has heard ", slot_, " slots, so it knows its channel in slots ", slot_,
                 " to ", slot_ + rules_.feedback_delay, ", but not in slot ", slot);
  }
  if (slot != place_.slot) return std::nullopt;
  return place_.channel;
}

void Device::hear(const Feedback& feedback, bool acknowledged) {
  if (done()) return;
  require_chosen();
  require_expected(feedback);
  const bool sent = state_ == State::sending;
  const Outcome own =
      sent ? feedback.outcomes[static_cast<std::size_t>(place_.channel)] : Outcome::idle;
  is_stacked(rules_) ? hear_on_stack(feedback) : hear_in_line(feedback);
  ++slot_;
  attempts_ += sent ? 1 : 0;
  if (own == Outcome::collision) {
    state_ = splits(rules_.max_attempts, level_++) ? State::choosing : State::outage;
  } else if (sent) {
    state_ = own == Outcome::success && acknowledged ? State::succeeded : State::dropped;
  } else if (state_ != State::choosing) {
    take_place();
  }
}

// Children join the end of the line, but go no sooner than their feedback allows.
void Device::hear_in_line(const Feedback& feedback) {
  if (feedback.outcomes.empty()) return;
  if (rules_.order == Order::breadth && begins_level_) {
    end_ = {end_.slot + (end_.channel > 0 ? 1 : 0) + rules_.feedback_delay, 0};
  }
  if (end_.slot <= slot_ + rules_.feedback_delay) end_ = {slot_ + 1 + rules_.feedback_delay, 0};
  const std::int64_t own = state_ == State::sending ? place_.channel : -1, first = line_.level;
  send(line_, static_cast<std::int64_t>(feedback.outcomes.size()),
       [&](std::int64_t begin, std::int64_t end, std::int64_t level) {
         if (begin <= own && own < end) {
           place_ = after(end_, children_of(feedback, begin, own, level, rules_), rules_);
         }
         const std::int64_t children = children_of(feedback, begin, end, level, rules_);
         end_ = after(end_, children, rules_);
         return children;
       });
  begins_level_ = line_.level != first;
}

// Children go on top of the stack, and fill whole slots.
void Device::hear_on_stack(const Feedback& feedback) {
  const bool sent = state_ == State::sending;
  const auto before = sent ? place_.channel : static_cast<std::int64_t>(feedback.outcomes.size());
  if (sent) place_ = {slot_ + 1, 0};
  place_ = after(place_, children_of(feedback, 0, before, feedback.level, rules_), rules_);
  if (!skips_next(rules_, feedback.outcomes.front(), idles_to_skip_) || sent) return;
  if (place_.slot == slot_ + 1) {
    state_ = State::choosing;
    ++level_;
  } else {
    place_.slot += rules_.branching - 1;
  }
}

void Device::hear_captured(const Feedback& feedback) {
  if (done()) return;
  require_chosen();
  require_expected(feedback);
  if (state_ != State::sending ||
      feedback.outcomes[static_cast<std::size_t>(place_.channel)] == Outcome::idle) {
    refuse("the device cannot have been captured in slot ", slot_,
           state_ == State::sending ? ", where its channel was idle" : ", where it did not send");
  }
  ++attempts_;
  ++slot_;
  state_ = State::succeeded;
}

void Device::take_place() { state_ = place_.slot == slot_ ? State::sending : State::waiting; }

void Device::require_chosen() const {
  if (state_ == State::choosing) {
    out_of_order("the device has yet to pick one of its ", choices(), " choices: call choose()");
  }
}

void Device::require_expected(const Feedback& feedback) const {
  if (feedback.slot != slot_) {
    out_of_order("the feedback is that of slot ", feedback.slot, ", but the device expects slot ",
                 slot_, ": it must hear every slot once, in order");
  }
  // Under late feedback some of the line may have to wait, but not its own node.
  const std::int64_t widest = slot_width(rules_, slot_, line_);
  const std::int64_t own = state_ == State::sending ? place_.channel + 1 : 0;
  const auto given = static_cast<std::int64_t>(feedback.outcomes.size());
  require_outcomes(feedback.outcomes, slot_,
                   rules_.feedback_delay == 0 ? widest : std::max(own, std::min(given, widest)));

  // On a stack, no node ahead of its own is higher up.
  const bool stacked = is_stacked(rules_);
  const std::int64_t least = stacked ? level_ : line_.level;
  const std::int64_t most = stacked && state_ == State::waiting ? rules_.max_attempts - 1 : least;
  if (feedback.level < least || feedback.level > most) {
    refuse("feedback with ", detail::setting("level", feedback.level), " cannot be that of slot ",
           slot_, way_out, "give the device its own resolver's broadcasts, unchanged");
  }
}

}  // namespace mpcta
