// What the receiver makes of a node: docs/reference/model.md, "Receivers".
#pragma once

#include <cstdint>

#include <mpcta/tree.hpp>

namespace mpcta::detail {

/// What `error_factor` has made of `packet_error` at this `level`. It uses * alone.
inline double error_share(const Receiver& receiver, std::uint64_t level) {
  double share = 1;
  for (double power = receiver.error_factor; level > 0; level /= 2, power *= power) {
    if (level % 2 != 0) share *= power;
  }
  return share;
}

/// The chances for a node of level 0 that is sent, with grants enough. They add up to 1.
struct NodeOutcomes {
  double idle = 0;
  double success = 0;    ///< All its contenders succeed.
  double collision = 0;  ///< All split.
  double capture = 0;    ///< One succeeds, and the others split.
  double successes = 0;  ///< The mean number that succeed in it.
};

inline NodeOutcomes node_outcomes(const Receiver& receiver, std::int64_t contenders) {
  NodeOutcomes node;
  if (contenders == 0) {
    node.collision = receiver.false_alarm;
    node.idle = 1 - node.collision;
  } else if (contenders <= receiver.capacity) {
    node.collision = receiver.packet_error;
    node.success = 1 - node.collision;
  } else {
    node.capture = receiver.capture;
    node.collision = 1 - node.capture;
  }
  node.successes = node.success * static_cast<double>(contenders) + node.capture;
  return node;
}

}  // namespace mpcta::detail
