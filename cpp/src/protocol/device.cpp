// A device needs only its place in the resolver's line: the number of nodes ahead of its own.
#include <mpcta/device.hpp>

#include <algorithm>
#include <cstddef>

#include "protocol/rules.hpp"

namespace mpcta {

using namespace detail::protocol;
using detail::refuse;
using detail::way_out;

Device::Device(const Tree& tree) : rules_(rules_of(tree, "a Device")), line_{0, rules_.roots, 0} {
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
  ahead_ += choice;
  take_place();
}

std::optional<std::int64_t> Device::channel() const {
  require_chosen();
  if (state_ != State::sending) return std::nullopt;
  return ahead_;
}

void Device::hear(const Feedback& feedback, bool acknowledged) {
  if (done()) return;
  require_chosen();
  require_expected(feedback);

  const auto outcomes = feedback.outcomes.begin();
  const std::int64_t width = next_width();
  const bool sent = state_ == State::sending;
  std::int64_t born = 0;         // The children of this slot,
  std::int64_t born_before = 0;  // and those of the channels before its own.
  const auto children = [&](std::int64_t begin, std::int64_t end, std::int64_t level) {
    if (!splits(rules_.max_attempts, level)) return std::int64_t{0};
    const auto own = outcomes + (sent ? std::clamp(ahead_, begin, end) : begin);
    const auto before = rules_.branching * std::count(outcomes + begin, own, Outcome::collision);
    const auto after = rules_.branching * std::count(own, outcomes + end, Outcome::collision);
    born_before += before;
    born += before + after;
    return std::int64_t{before + after};
  };
  // Children go on top of a stack, or behind the rest of a line.
  const bool stacked = is_stacked(rules_);
  const std::int64_t passed = stacked ? 0 : line_.left + line_.next - width;
  if (stacked) {
    children(0, width, feedback.level);
  } else {
    send(line_, width, children);
  }
  const bool skips = skips_next(rules_, *outcomes, idles_to_skip_);
  ++slot_;

  if (sent) {
    ++attempts_;
    const Outcome own = outcomes[ahead_];
    if (own == Outcome::collision) {
      state_ = splits(rules_.max_attempts, level_++) ? State::choosing : State::outage;
      ahead_ = passed + born_before;
    } else {
      state_ = own == Outcome::success && acknowledged ? State::succeeded : State::dropped;
    }
    return;
  }
  ahead_ += (stacked ? born : 0) - width;
  if (skips && ahead_ == 0) {
    state_ = State::choosing;
    ++level_;
    return;
  }
  if (skips) ahead_ += rules_.branching - 1;
  take_place();
}

void Device::hear_captured(const Feedback& feedback) {
  if (done()) return;
  require_chosen();
  require_expected(feedback);
  if (state_ != State::sending ||
      feedback.outcomes[static_cast<std::size_t>(ahead_)] == Outcome::idle) {
    refuse("the device cannot have been captured in slot ", slot_,
           state_ == State::sending ? ", where its channel was idle" : ", where it did not send");
  }
  ++attempts_;
  ++slot_;
  state_ = State::succeeded;
}

std::int64_t Device::next_width() const { return slot_width(rules_, slot_, line_); }

void Device::take_place() { state_ = ahead_ < next_width() ? State::sending : State::waiting; }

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
  require_outcomes(feedback.outcomes, slot_, next_width());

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
