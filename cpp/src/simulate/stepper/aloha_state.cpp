#include "simulate/stepper/aloha_state.hpp"

#include <algorithm>
#include <utility>

#include "model/traffic_limits.hpp"

namespace mpcta::detail::simulation {

AlohaState::AlohaState(const Cell& cell) {
  std::size_t slots = 2;
  while (slots <= static_cast<std::size_t>(cell.aloha.backoff)) slots *= 2;
  calendar_.resize(slots);
}

void AlohaState::jam(Count contenders, Context& context) {
  const auto backoff = static_cast<Count>(context.cell.aloha.backoff);
  waiting_ += contenders;
  for (; contenders > 0; --contenders) {
    const Count attempts = 1 + context.random.below_count(context.cell.max_attempts - 1);
    const auto waited = static_cast<Count>(Word{attempts} * (backoff + 1) / 2);
    due_in(context.random.below_count(backoff)).push({0 - waited, attempts});
  }
}

inline void AlohaState::hold_back(Word now, Context& context) {
  const auto backoff = static_cast<Count>(context.cell.aloha.backoff);
  Fifo<Contender>& due = due_in(now);
  Contender* kept = due.begin();
  for (const Contender contender : due) {
    if (contender.attempts == 0 && context.barring.next(1, context.random) != 0) {
      due_in(now + 1 + context.random.below_count(backoff)).push(contender);
    } else {
      *kept++ = contender;
    }
  }
  due.pop_back(static_cast<std::size_t>(due.end() - kept));
}

inline void AlohaState::succeed(Count size, Word now, Context& context) {
  Fifo<Contender>& due = due_in(now);
  Events& events = context.events;
  Repeated *delay = events.delays.room(size), *attempts = events.attempts.room(size);
  auto left = static_cast<Count>(due.size());
  for (Count index = 0; index < size; ++index, --left) {
    const Contender one =
        std::exchange(due.begin()[context.random.below_count(left)], due.begin()[left - 1]);
    *delay++ = {static_cast<Count>(now) - one.ready, 1};
    *attempts++ = {one.attempts + 1, 1};
  }
  due.pop_back(size);
  events.delays.extend(size), events.attempts.extend(size);
  context.slot.succeeded = context.slot.ended = size;
}

// Those who are still due have failed.
inline void AlohaState::retry(Word now, Context& context) {
  const auto backoff = static_cast<Count>(context.cell.aloha.backoff);
  const Count most = context.cell.max_attempts;
  Fifo<Contender>& due = due_in(now);
  Contender* const failed = due.begin();
  Count kept = 0;
  for (const Contender one : due) {
    failed[kept] = {one.ready, one.attempts + 1};
    kept += Count{one.attempts + 1 < most};
  }
  if (const auto lost = static_cast<Count>(due.size()) - kept) {
    context.events.lost_attempts.push({most, lost});
    context.slot.ended += lost;
  }
  Fifo<Contender>* const calendar = calendar_.data();
  const Word mask = calendar_.size() - 1;
  Random& random = context.random;
  const auto wait = [&](std::size_t index, Count bits) {
    calendar[(now + 1 + random.below(backoff, bits)) & mask].push(failed[index]);
  };
  if (kept > lanes) {
    random.for_each(kept, wait);
  } else {
    for (Count index = 0; index < kept; ++index) wait(index, static_cast<Count>(random.next()));
  }
  // A limit on the attempts bounds the failures by itself.
  if (most > most_failures_each) context.events.failed_work += kept;
}

void AlohaState::send_slot(Count newcomers, Word now, Context& context) {
  const Cell& cell = context.cell;
  Fifo<Contender>& due = due_in(now);
  std::fill_n(due.room(newcomers), newcomers, Contender{static_cast<Count>(now), 0});
  due.extend(newcomers);
  context.events.work += due.size();
  if (!context.barring.is_zero()) hold_back(now, context);
  if (!due.empty()) {
    const auto senders = static_cast<Count>(due.size());
    const bool collide_for_ever = senders > cell.capacity && cell.channels == 1 &&
                                  cell.aloha.backoff == 1 && cell.tree.max_attempts == unlimited &&
                                  cell.tree.receiver.capture == 0;
    if (collide_for_ever) throw LimitPassed(Limit::stalled);
    const Count used = occupy_channels(senders, cell.channels, context.random, context.channels);
    succeed(context.hear(context.channels.data(), used, context.channels.data()).decoded, now,
            context);
    retry(now, context);
  }
  due.clear();
  if (due.capacity() * calendar_.size() > most_held) due = {};  // Or each would keep its peak.
  waiting_ += Word{newcomers} - context.slot.ended;
}

}  // namespace mpcta::detail::simulation
