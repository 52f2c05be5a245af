// The receiver's side of the protocol, as a state machine that a host simulator drives.
#pragma once

#include <cstdint>
#include <deque>
#include <vector>

#include <mpcta/tree.hpp>

namespace mpcta {

/// What the receiver heard on one channel in one slot. It need not be the truth.
enum class Outcome : std::uint8_t { idle, success, collision };

/// What a perfect receiver hears from this many senders.
constexpr Outcome ideal_outcome(std::int64_t senders) {
  return senders < 1 ? Outcome::idle : senders == 1 ? Outcome::success : Outcome::collision;
}

/// One use of one channel.
struct Node {
  std::int64_t id = 0;       ///< 0, 1, 2, ... in the order in which nodes get a channel.
  std::int64_t parent = -1;  ///< The `id` of the collision that it comes from; -1 for a root.
  std::int64_t branch = 0;   ///< Which child of its parent, or which root, it is.
  std::int64_t level = 0;    ///< The number of its ancestors.
};

/// The broadcast that ends a slot: all that a `Device` needs from the receiver.
struct Feedback {
  std::int64_t slot = 0;          ///< The slot that it ends.
  std::int64_t level = 0;         ///< The level of that slot's nodes.
  std::vector<Outcome> outcomes;  ///< One for each channel that was in use.
};

/// Gives out the channels of one resolution. Call `next_slot` and `report` in turn until `done`.
///
/// It believes what it is told, and a slot costs time in proportion to its channels in use. A call
/// out of order throws std::logic_error. A refused call changes nothing. Copies are independent.
class Resolver {
 public:
  /// Limits that stop a tree which false collisions make grow for ever.
  static constexpr std::int64_t most_nodes_in_slot = 4'000'000;
  static constexpr std::int64_t most_waiting_collisions = 10'000'000;

  /// Takes the rules of `tree` and ignores its contenders. Throws std::invalid_argument.
  explicit Resolver(const Tree& tree);

  /// Whether every node has been reported.
  bool done() const { return !open_ && frames_.empty(); }
  /// The slots reported so far: the index of the open or next slot, and at the end the length.
  std::int64_t slot() const { return slot_; }

  /// Opens the next slot. Entry c is the node that has channel c; the other channels are unused.
  /// The list is valid until the next call. Throws std::length_error past a limit.
  const std::vector<Node>& next_slot();

  /// Closes the open slot with one outcome for each of its nodes, and gives the broadcast, which is
  /// valid until the next call. Throws std::invalid_argument for the wrong number of outcomes.
  const Feedback& report(const std::vector<Outcome>& outcomes);

 private:
  // The roots, or the children of one collision, of which `next` to `end` have yet to be sent.
  struct Frame {
    std::int64_t parent;
    std::int64_t level;
    std::int32_t next;
    std::int32_t end;
  };

  Tree rules_;
  std::deque<Frame> frames_;     // In the order of sending.
  std::int64_t level_left_ = 0;  // Breadth first: the unsent nodes of the current level.
  std::int64_t sent_ = 0;
  std::int64_t slot_ = 0;
  bool open_ = false;
  std::vector<Node> nodes_;
  Feedback feedback_;
};

}  // namespace mpcta
