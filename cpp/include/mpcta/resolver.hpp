// The receiver's side of the protocol, as a state machine that a host simulator drives.
#pragma once

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <vector>

#include <mpcta/tree.hpp>

namespace mpcta {

/// What the receiver heard on one channel in one slot. It need not be the truth.
enum class Outcome : std::uint8_t { idle, success, collision };

/// What a perfect receiver hears from this many senders.
constexpr Outcome ideal_outcome(std::int64_t senders) {
  return static_cast<Outcome>(std::clamp<std::int64_t>(senders, 0, 2));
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
  bool done() const { return !open_ && level_left_ == 0 && stack_.empty(); }
  /// The slots reported so far: the index of the open or next slot, and at the end the length.
  std::int64_t slot() const { return slot_; }

  /// Opens the next slot. Entry c is the node that has channel c; the other channels are unused.
  /// The list is valid until the next call. Throws std::length_error past a limit.
  const std::vector<Node>& next_slot();

  /// Closes the open slot with one outcome for each of its nodes, and gives the broadcast, which is
  /// valid until the next call. Throws std::invalid_argument for the wrong number of outcomes.
  const Feedback& report(const std::vector<Outcome>& outcomes);

 private:
  // The children of one collision, of which those from `branch` on have yet to be sent.
  struct Frame {
    std::int64_t parent;
    std::int64_t level;
    std::int64_t branch;
  };

  void take_from_level();
  void take_from_stack();
  void add_to_next_level(const std::vector<Outcome>& outcomes);
  void add_to_stack(const std::vector<Outcome>& outcomes);

  Tree rules_;
  std::int64_t slot_ = 0;
  std::int64_t sent_ = 0;
  bool open_ = false;
  std::vector<Node> nodes_;
  Feedback feedback_;

  // Breadth first.
  std::int64_t level_ = 0;
  std::int64_t level_left_ = 0;           // The unsent nodes of this level.
  std::vector<std::int64_t> parents_;     // The collisions that this level comes from.
  std::size_t parent_ = 0;                // The next node's place in `parents_`,
  std::int64_t branch_ = 0;               // and its branch.
  std::vector<std::int64_t> collisions_;  // Those of this level so far, then spare room.
  std::size_t collided_ = 0;              // How many they are.

  // Depth first: the next frame is at the back.
  std::vector<Frame> stack_;
};

}  // namespace mpcta
