// What the receiver makes of a node: docs/reference/model.md, "Receivers".
#pragma once

#include <cstdint>

#include <mpcta/tree.hpp>

namespace mpcta::detail {

/// The chances for a node that is sent. They add up to 1.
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
