// The receiver's side of the protocol, as a state machine that a host simulator drives.
#pragma once

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <vector>

#include <mpcta/tree.hpp>

namespace mpcta {

/// What the receiver heard on one channel in one slot. It need not be the truth. A `success` may
/// decode several senders, and a `collision` may capture one.
enum class Outcome : std::uint8_t { idle, success, collision };

/// What a perfect receiver hears from this many senders.
constexpr Outcome ideal_outcome(std::int64_t senders) {
  return static_cast<Outcome>(std::clamp<std::int64_t>(senders, 0, 2));
}

/// One use of one channel. A skipped node uses none and has no `id`: its children name the `parent`
/// that it would have named, whose contenders it holds, and are one `level` further down.
struct Node {
  std::int64_t id = 0;       ///< 0, 1, 2, ... in the order in which nodes get a channel.
  std::int64_t parent = -1;  ///< The `id` of the collision that it comes from; -1 for a root.
  std::int64_t branch = 0;   ///< Which child of its parent, or which root, it is.
  std::int64_t level = 0;    ///< The number of its ancestors.
};

/// The broadcast that ends a slot: all that a `Device` needs from the receiver.
struct MPCTA_LAYOUT Feedback {
  std::int64_t slot = 0;          ///< The slot that it ends.
  std::int64_t level = 0;         ///< The level of the node on channel 0, or else of the next node.
  std::vector<Outcome> outcomes;  ///< One for each channel that was in use.
};

namespace detail::protocol {

// The options of a tree that decide which node is sent when.
struct SendingRules {
  std::int64_t channels;
  std::int64_t roots;
  std::int64_t max_attempts;
  std::int32_t branching;
  std::int32_t feedback_delay;
  Order order;
  bool skip;
};

// The nodes that wait first in, first out. They are of two levels at most.
struct Line {
  std::int64_t level = 0;  // That of the first,
  std::int64_t left = 0;   // how many have it,
  std::int64_t next = 0;   // and how many have the next.
};

struct Place {
  std::int64_t slot = 0;
  std::int64_t channel = 0;
};

}  // namespace detail::protocol

/// Gives out the channels of one resolution. Call `next_slot` and `report` in turn until `done`.
///
/// With a `feedback_delay`, that many more slots may be open while a report is outstanding. A slot
/// may then have no node. When the reports come changes nothing that is sent.
///
/// It believes what it is told, and a slot costs time in proportion to its channels in use. A call
/// out of order throws std::logic_error. A refused call changes nothing. Copies are independent.
class MPCTA_LAYOUT Resolver {
 public:
  /// Limits that stop a tree which false collisions make grow for ever.
  static constexpr std::int64_t most_nodes_in_slot = 4'000'000;
  static constexpr std::int64_t most_waiting_collisions = 10'000'000;

  /// Takes the rules of `tree` and ignores its contenders. The host plays its receiver. Throws
  /// std::invalid_argument for a bad tree, or for cancellation.
  explicit Resolver(const Tree& tree);

  /// Whether every node has been reported.
  bool done() const { return reported_ == sent_ && line_.left == 0 && stack_.empty(); }
  /// The slots reported so far: the index of the next to report, and at the end the length.
  std::int64_t slot() const { return length_; }

  /// Opens the next slot. Entry c is the node that has channel c; the other channels are unused.
  /// The list is valid until the next call. Throws std::length_error past a limit.
  const std::vector<Node>& next_slot();

  /// Closes the oldest open slot with one outcome for each of its nodes, and gives the broadcast,
  /// which is valid until the next call. Throws std::invalid_argument for the wrong number.
  const Feedback& report(const std::vector<Outcome>& outcomes);

 private:
  // The children of one collision, of which those from `branch` on have yet to be sent.
  struct Frame {
    std::int64_t parent;
    std::int64_t level;
    std::int64_t branch;
  };

  // The line as a report left it, which is what may be sent once that feedback has come.
  struct Heard {
    detail::protocol::Line line;
    std::int64_t first_id;
    std::int64_t width;  // Of the slot that has sent from it.
  };

  void take_from_line(const Heard& heard);
  void take_from_stack();
  void add_to_line(const std::vector<Outcome>& outcomes);
  void add_to_stack(const std::vector<Outcome>& outcomes);

  detail::protocol::SendingRules rules_;
  std::int64_t opened_ = 0, slot_ = 0, length_ = 0;  // Slots: opened, reported, and until done.
  std::int64_t sent_ = 0, reported_ = 0;             // Nodes.
  std::vector<Heard> ring_;                          // One for each slot that can be open.
  std::size_t next_open_ = 0, next_report_ = 0;      // Places in it.
  std::vector<Node> nodes_;
  Feedback feedback_;

  // Breadth first and in queue order.
  detail::protocol::Line line_;
  std::vector<std::int64_t> parents_;  // The collisions that the line comes from, then spare room.
  std::size_t parent_ = 0;             // The next node's place in `parents_`,
  std::int64_t branch_ = 0;            // and its branch.
  std::size_t collided_ = 0;           // Where the spare room starts.

  // Depth first: the next frame is at the back.
  std::vector<Frame> stack_;
  std::int32_t idles_to_skip_ = 0;
};

}  // namespace mpcta
