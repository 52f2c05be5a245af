// The warm-up of a stream: docs/methods/traffic-simulation.md, "Warm-up".
#pragma once

#include <mpcta/traffic.hpp>

#include "simulate/estimators/bistability.hpp"
#include "simulate/stepper/stepper.hpp"

namespace mpcta::detail::simulation {

struct WarmUp {
  Stepper stepper;   ///< The state after it.
  Word memory;       ///< So many slots on, the backlog has forgotten most of its past.
  double slot_work;  ///< The mean work of a slot.
  /// The share of the time in a state of ALOHA that no sample from here will show.
  double unseen_share;
};

/// Refuses if that takes both more than a second's work and more than `slots`.
WarmUp warm_up(const Traffic& traffic, const Cell& cell, Word slots, Word seed, Job& job);

}  // namespace mpcta::detail::simulation
