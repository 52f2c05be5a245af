// Those who are admitted together are a *cohort*. Nodes hold only counts, so a cohort keeps the
// slots in which its contenders became ready. They are exchangeable, so each that leaves is drawn
// from those without replacement.
#pragma once

#include <algorithm>
#include <numeric>
#include <utility>

#include "simulate/stepper/context.hpp"

namespace mpcta::detail::simulation {

/// Adds the ready slot of so many `newcomers` to a `list`.
inline void list_newcomers(Fifo<Count>& list, Count newcomers, Word now) {
  constexpr Count row = 16;  // Whole rows are written, so that the loop is easy to foresee.
  Count* const places = list.room(newcomers + row);
  Count filled = 0;
  do {
    std::fill_n(places + filled, row, static_cast<Count>(now));
  } while ((filled += row) < newcomers);
  list.extend(newcomers);
}

/// In slot `now`, of the oldest of so many who became ready in these slots.
inline Count greatest_age(const Count* ready, Count size, Word now) {
  Count age = 0;
  for (; size > 0; --size) age = std::max(age, static_cast<Count>(now) - *ready++);
  return age;
}

/// So many contenders of a cohort, after so many attempts each.
struct Leaving {
  Count size, attempts;
  bool succeed;
};

/// Those who are left in the `collided` nodes after their last attempt.
inline Leaving given_up(const Count* collided, const Heard& heard, Count attempts) {
  return {std::accumulate(collided, collided + heard.collisions, Count{0}), attempts, false};
}

/// Reports those `leaving` among the `left` of a cohort, whose ready slots start at `first`. The
/// slots of those who stay then start `leaving.size` further on.
inline void leave_cohort(Leaving leaving, Count* first, Count left, Context& context) {
  Events& events = context.events;
  const Count size = leaving.size, now = context.slot.slot;
  (leaving.succeed ? events.attempts : events.lost_attempts).push({leaving.attempts, size});
  context.slot.ended += size;
  context.slot.succeeded += leaving.succeed ? size : 0;
  if (context.cell.is_tree()) {  // It needs no list, since all are ready in slot 0.
    if (leaving.succeed) events.delays.push({now, size});
    return;
  }
  Repeated* const delays = events.delays.room(size);
  context.random.each_below(size, left, 1, [=](std::size_t index, Count place) {
    delays[index] = {now - std::exchange(first[index + place], first[index]), 1};
  });
  events.delays.extend(leaving.succeed ? size : 0);
}

}  // namespace mpcta::detail::simulation
