// The states in which ALOHA on a stream tends to stay.
#pragma once

#include <optional>

#include "traffic/simulate/cell.hpp"

namespace mpcta::detail::traffic {

/// The slots from one attempt to the next.
inline double mean_wait(const Aloha& aloha) { return static_cast<double>(aloha.backoff + 1) / 2; }

struct TwoStates {
  double flowing, ridge, jammed;  ///< The contenders that retry in each state, and between them.
  bool mostly_jammed;
  double barrier;  ///< Out of the dominant state, as the logarithm of a chance. On the low side.
  double doubt;    ///< The share of the time that the other state holds. On the high side.
};

/// Nothing unless `traffic` is ALOHA with limited attempts, and has two states at this `rate`.
std::optional<TwoStates> two_states(const Traffic& traffic, double rate);

}  // namespace mpcta::detail::traffic
