// ALOHA on a stream can have two lasting states: docs/methods/traffic-simulation.md, "Jams".
#pragma once

#include <optional>

#include <mpcta/traffic.hpp>

#include "simulate/vector/kernels/routines.hpp"

namespace mpcta::detail::simulation {

struct TwoStates {
  bool mostly_jammed;
  Count jammed_retries;  ///< The contenders that retry in the jam.
  double rarer_share;    ///< Of the time, in the other state. On the high side.
  double round_trip;     ///< The mean slots from one state to the other and back.
  double slot_work;      ///< In the jam.

  /// Whether a measurement of so many `slots` can see enough of both.
  bool alternates_within(Word slots) const;
};

/// Nothing unless `traffic` is a stream under ALOHA with limited attempts, and has two states.
std::optional<TwoStates> two_states(const Traffic& traffic);

/// Refuses two states, unless one dominates or a measurement sees both.
void require_one_regime(const Traffic& traffic, Word slots);

}  // namespace mpcta::detail::simulation
