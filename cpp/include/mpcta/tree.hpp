// What is resolved, on how many channels, and by which rules.
#pragma once

#include <cstdint>
#include <limits>
#include <variant>

namespace mpcta {

/// Stands for "no limit" in `Tree::channels` and `Tree::max_attempts`.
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

/// Level by level, or one collision's whole subtree before its sibling's.
enum class Order { breadth, depth };

/// A contention tree. `Tree{60, 8}` is 60 contenders on 8 channels.
struct Tree {
  Load contenders = std::int64_t{0};      ///< The paper's N.
  std::int64_t channels = 1;              ///< The paper's H = G Q, or `unlimited`.
  std::int64_t branching = 2;             ///< The paper's Q: children per collision, 2 to 64.
  std::int64_t roots = 1;                 ///< Nodes in slot 0; at most `channels`.
  std::int64_t max_attempts = unlimited;  ///< Transmissions before a contender gives up.
  Order order = Order::breadth;           ///< `depth` needs one root, and 1 or Q channels.
};

/// Throws std::invalid_argument, naming the field, unless the library models `tree`.
void validate(const Tree& tree);

/// The mean number of contenders.
double mean_contenders(const Load& load);

}  // namespace mpcta
