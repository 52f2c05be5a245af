// The warm-up of a stream, which also finds out how to cut it into independent units.
#pragma once

#include "traffic/simulate/cell.hpp"

namespace mpcta::detail::traffic {

/// The correlation times in a batch. Standard errors then run 4% low at most.
inline constexpr double batch_times = 6;

/// Half a second, which any call may spend on the pilot.
inline constexpr Word free_work = Word{1} << 25;
/// ALOHA near a jam is slow to forget, and may spend up to a second rather than be refused.
inline constexpr Word aloha_work = 4 * free_work;

struct Plan {
  Cell cell;              ///< Warmed up, and at home if there is one.
  Word home = 0;          ///< The state at which a cycle ends.
  Word batch = 0;         ///< The steps of a batch, or 0 where the units are cycles.
  double mean = 0;        ///< Of the state.
  double variance = 0;    ///< Likewise.
  double unit_slots = 0;  ///< Of the unit that a random step lies in.
  double slot_work = 0;   ///< The mean work of a slot.
  Word work = 0;          ///< Of the pilot.
};

/// Does at least `least_work`. Refuses `slots` if they are fewer than a costly warm-up takes.
Plan run_pilot(const Call& call, const AliasTable& arrivals, const Cell& start, Word slots,
               Word least_work);

}  // namespace mpcta::detail::traffic
