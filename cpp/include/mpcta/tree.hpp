// What is resolved, on how many channels, and by which rules.
#pragma once

#include <array>
#include <cstddef>
#include <cstdint>
#include <initializer_list>
#include <limits>
#include <variant>

#include <mpcta/layout.hpp>

namespace mpcta {

/// Stands for "no limit" in `Tree::channels`, `Tree::max_attempts` and `Receiver::grants`.
inline constexpr std::int64_t unlimited = std::numeric_limits<std::int64_t>::max();

/// A Poisson number of contenders.
struct Poisson {
  double mean = 0;
};

/// Each of `devices` contends, independently, with `probability`.
struct Binomial {
  std::int64_t devices = 0;
  double probability = 1;
};

/// The number of contenders: fixed or random.
using Load = std::variant<std::int64_t, Poisson, Binomial>;

/// Level by level; one collision's whole subtree before its sibling's; or first in, first out, with
/// slots that mix levels.
enum class Order { breadth, depth, queue };

/// The chance of each child of a collision, in the order in which they are sent: `{0.4, 0.6}`.
/// An empty split is uniform.
class Split {
 public:
  static constexpr std::size_t most_children = 64;

  constexpr Split() = default;
  constexpr Split(std::initializer_list<double> chances) : Split(chances.begin(), chances.size()) {}
  /// Of more than `most_children` it keeps only the number, which `validate` refuses.
  constexpr Split(const double* chances, std::size_t size) : size_(size) {
    for (std::size_t child = 0; child < size && child < most_children; ++child) {
      chances_[child] = chances[child];
    }
  }

  constexpr std::size_t size() const { return size_; }
  constexpr double operator[](std::size_t child) const { return chances_[child]; }

 private:
  std::array<double, most_children> chances_{};
  std::size_t size_ = 0;
};

/// What becomes of a node. The default is a perfect receiver.
struct Receiver {
  std::int64_t capacity = 1;  ///< The most contenders that it decodes in one node, up to 64.
  double packet_error = 0;    ///< The chance that a node within the capacity is a collision.
  double false_alarm = 0;     ///< The chance that an empty node is a collision.
  double capture = 0;         ///< The chance that one succeeds in a node above the capacity.
  bool cancellation = false;  ///< Whether it subtracts what it decodes from earlier collisions.
  std::int64_t grants = unlimited;  ///< The most successes in a slot, given in channel order.
  double error_factor = 1;  ///< Each level, or earlier attempt, multiplies `packet_error` by this.
};

/// The mean numbers of nodes that one tree sends, by what the receiver makes of them. A collision
/// with a capture counts as collided.
struct NodeCounts {
  double idle = 0;
  double successful = 0;
  double collided = 0;
};

/// A contention tree. `Tree{60, 8}` is 60 contenders on 8 channels.
struct Tree {
  Load contenders = std::int64_t{0};      ///< The paper's N.
  std::int64_t channels = 1;              ///< The paper's H = G Q, or `unlimited`.
  std::int64_t branching = 2;             ///< The paper's Q: children per collision, 2 to 64.
  std::int64_t roots = 1;                 ///< The nodes of level 0, of which each picks one.
  std::int64_t max_attempts = unlimited;  ///< Transmissions before a contender gives up.
  Order order = Order::breadth;           ///< `depth` needs 1 channel, or Q and one root.
  Split split = {};                       ///< Roots are uniform whatever this is.
  bool skip = false;  ///< Whether a last child whose siblings were all idle is split unsent.
  Receiver receiver = {};
  std::int64_t feedback_delay = 0;  ///< Slot t can be acted on from slot t + 1 + this.
};

/// Throws std::invalid_argument, naming the field, unless the library models `tree`.
void validate(const Tree& tree);

/// The mean number of contenders.
double mean_contenders(const Load& load);

}  // namespace mpcta
