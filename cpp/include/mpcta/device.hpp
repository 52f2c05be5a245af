// A contender's side of the protocol.
#pragma once

#include <cstdint>
#include <optional>

#include <mpcta/resolver.hpp>
#include <mpcta/tree.hpp>

namespace mpcta {

/// Follows one resolution from slot 0, from the broadcasts and its own choices alone.
///
/// In each slot: `choose` if it has `choices`, send if it has a `channel`, then `hear` the
/// broadcast. It holds a few counters and allocates nothing. A call out of order throws
/// std::logic_error. A refused call changes nothing. Copies are independent.
///
/// With a `feedback_delay`, a host may hand it each broadcast up to so many slots late, and ask for
/// its `channel_in` the present slot. The "coming slot" is always the one after the last it heard.
class Device {
 public:
  enum class State : std::uint8_t {
    choosing,   ///< It needs a random choice from the host.
    waiting,    ///< It is silent in the coming slot.
    sending,    ///< It sends in the coming slot.
    succeeded,  ///< It was acknowledged.
    outage,     ///< Its last allowed attempt was reported as a collision.
    dropped,    ///< Its node was closed without it: reported idle, or as another's success.
  };

  /// Takes the rules of `tree` and ignores its contenders. Throws std::invalid_argument for a bad
  /// tree, or for cancellation.
  explicit Device(const Tree& tree);

  State state() const { return state_; }
  /// Whether it has succeeded, is in outage or was dropped.
  bool done() const { return state_ >= State::succeeded; }
  /// The transmissions whose outcome it has heard.
  std::int64_t attempts() const { return attempts_; }
  /// The slot in which it succeeded, if it has.
  std::optional<std::int64_t> delay() const;

  /// The number of roots or branches that it has to pick from now, or 0.
  std::int64_t choices() const;
  /// Takes the host's draw from 0 to `choices() - 1`. Before the first attempt it is of a root, and
  /// uniform. Later it is of a branch, with the chances of the tree's `split`.
  void choose(std::int64_t choice);

  /// The channel on which it sends in the coming slot, if it does. It must have chosen.
  std::optional<std::int64_t> channel() const;
  /// The same in `slot`, which is the coming one or up to `feedback_delay` later.
  std::optional<std::int64_t> channel_in(std::int64_t slot) const;

  /// Takes each slot's broadcast in turn; once it is done, it ignores them. If its own channel was
  /// a success, `acknowledged` says whether the receiver decoded this device and not another.
  /// Throws std::invalid_argument for a broadcast that cannot belong to its resolution.
  void hear(const Feedback& feedback, bool acknowledged = true);
  /// In place of `hear`, for a device that the receiver decoded in that slot although others
  /// collided with it. It succeeds, and they split.
  void hear_captured(const Feedback& feedback);

 private:
  void hear_in_line(const Feedback& feedback);
  void hear_on_stack(const Feedback& feedback);
  void require_chosen() const;
  void require_expected(const Feedback& feedback) const;
  void take_place();

  detail::protocol::SendingRules rules_;
  State state_ = State::choosing;
  bool begins_level_ = true;  // Whether the next nodes to be sent are the first of their level.
  std::int32_t idles_to_skip_ = 0;
  std::int64_t attempts_ = 0;
  std::int64_t level_ = 0;  // That of its own node: its attempts, and the nodes that it skipped.
  std::int64_t slot_ = 0;   // The slot whose broadcast comes next.
  // That of its own node, or before it has chosen of the first that it may choose. On a stack it is
  // where the node would be sent if no node before it collided.
  detail::protocol::Place place_;

  // Breadth first and in queue order.
  detail::protocol::Line line_;
  detail::protocol::Place end_;  // That of the next node to join the line.
};

}  // namespace mpcta
