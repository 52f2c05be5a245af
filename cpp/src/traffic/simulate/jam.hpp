// Keeps a stream of ALOHA from being measured in a state that only its start has chosen.
#pragma once

#include "traffic/simulate/landscape.hpp"
#include "traffic/simulate/pilot.hpp"

namespace mpcta::detail::traffic {

struct Footing {
  Cell start;                            ///< Of the pilot.
  Word least_work = 0, least_slots = 0;  ///< Of the pilot and the measurement, to see both states.
  std::optional<Plan> plan = {};  ///< From a walk between them that a pilot would take long over.
  std::optional<TwoStates> one_of = {};  ///< Set if only the dominant one is to be measured.
  double doubt = 0;  ///< The share of the other state, where that is enough to widen an interval.

  /// Whether a measurement may start from `cell`.
  bool holds(const Cell& cell) const;
};

/// Refuses a stream with two states, unless one dominates or it often passes between them.
Footing find_footing(const Call& call, const AliasTable& arrivals, Word slots);

}  // namespace mpcta::detail::traffic
