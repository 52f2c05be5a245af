// A device needs only its place in the resolver's line: the number of nodes ahead of its own.
#include <mpcta/device.hpp>

#include <algorithm>
#include <cstddef>
#include <utility>

#include "protocol/rules.hpp"

namespace mpcta {

using detail::out_of_order;
using detail::refuse;

Device::Device(const Tree& tree) : rules_(detail::rules_of(tree)), level_left_(rules_.roots) {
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

  const std::vector<Outcome>& outcomes = feedback.outcomes;
  const bool splits = detail::splits(rules_, feedback.level);
  const auto children_before = [&](std::int64_t end) -> std::int64_t {
    const auto last = outcomes.begin() + static_cast<std::ptrdiff_t>(end);
    return splits ? rules_.branching * std::count(outcomes.begin(), last, Outcome::collision) : 0;
  };
  const std::int64_t width = next_width();
  const std::int64_t children = children_before(width);
  const bool depth_first = rules_.order == Order::depth;

  if (state_ == State::waiting) {
    ahead_ += (depth_first ? children : 0) - width;
  } else {
    ++attempts_;
    const Outcome own = outcomes[static_cast<std::size_t>(ahead_)];
    if (own == Outcome::collision) {
      state_ = splits ? State::choosing : State::outage;
      ahead_ = (depth_first ? 0 : level_left_ - width + next_level_) + children_before(ahead_);
    } else {
      state_ = own == Outcome::success && acknowledged ? State::succeeded : State::dropped;
    }
  }

  ++slot_;
  if (!depth_first) {
    level_left_ -= width;
    next_level_ += children;
    if (level_left_ == 0) std::swap(level_left_, next_level_);
  }
  if (state_ == State::waiting) take_place();
}

std::int64_t Device::next_width() const { return detail::slot_width(rules_, slot_, level_left_); }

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
  detail::require_outcomes(feedback.outcomes, slot_, next_width());

  // Its own node is at level `attempts_`. Breadth first, the slot is of that level or, while its
  // parent's level is being finished, of the one before. Depth first, no node ahead is higher up.
  const bool breadth_first = rules_.order == Order::breadth;
  const std::int64_t least = attempts_ - (breadth_first && ahead_ >= level_left_ ? 1 : 0);
  const std::int64_t most =
      breadth_first || state_ == State::sending ? least : rules_.max_attempts - 1;
  if (feedback.level < least || feedback.level > most) {
    refuse("feedback with level=", feedback.level, " cannot be that of slot ", slot_,
           ": give the device its own resolver's broadcasts, unchanged");
  }
}

}  // namespace mpcta
