#include "simulate/stepper/aloha_state.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <utility>

#include "model/traffic_limits.hpp"

namespace mpcta::detail::simulation {

namespace {

// As in LTE's access class barring.
Word barred_for(const Aloha& aloha, double uniform) {
  return static_cast<Word>(std::ceil((0.7 + 0.6 * uniform) * aloha.barring_time));
}

}  // namespace

AlohaState::AlohaState(const Cell& cell) {
  const Word longest = std::max(cell.feedback_delay + static_cast<Word>(cell.aloha.backoff),
                                barred_for(cell.aloha, 1));
  std::size_t slots = 2;
  while (slots <= longest) slots *= 2;
  calendar_.resize(slots);
}

void AlohaState::jam(Count contenders, Context& context) {
  const auto backoff = static_cast<Count>(context.cell.aloha.backoff);
  const auto wait = static_cast<Count>(context.cell.feedback_delay);
  waiting_ += contenders;
  for (; contenders > 0; --contenders) {
    const Count attempts = 1 + context.random.below_count(context.cell.max_attempts - 1);
    const auto waited = static_cast<Count>(Word{attempts} * (2 * wait + backoff + 1) / 2);
    due_in(context.random.below_count(wait + backoff)).push({0 - waited, attempts});
  }
}

inline void AlohaState::hold_back(Word now, Context& context) {
  const Aloha& aloha = context.cell.aloha;
  Random& random = context.random;
  Fifo<Contender>& due = due_in(now);
  Contender* kept = due.begin();
  for (const Contender contender : due) {
    if (contender.attempts == 0 && context.barring.next(1, random) != 0) {
      const Word wait = aloha.barring_time > 0
                            ? barred_for(aloha, random.uniform())
                            : 1 + random.below_count(static_cast<Count>(aloha.backoff));
      due_in(now + wait).push(contender);
    } else {
      *kept++ = contender;
    }
  }
  due.pop_back(static_cast<std::size_t>(due.end() - kept));
}

// Moves so many, chosen uniformly among the first `pool` that are due, to the end of those.
inline void AlohaState::choose(Contender* due, Count pool, Count size, Random& random) {
  random.each_below(size, pool, 1, [=](std::size_t index, Count place) {
    std::swap(due[place], due[pool - 1 - index]);
  });
}

// These leave those who are due in this slot, and the last of them take their places.
inline void AlohaState::succeed(Contender* first, Count size, Word now, Context& context) {
  Fifo<Contender>& due = due_in(now);
  Events& events = context.events;
  Repeated *delay = events.delays.room(size), *attempts = events.attempts.room(size);
  for (Contender *one = first + size, *last = due.end(); one-- != first;) {
    *delay++ = {static_cast<Count>(now) - one->ready, 1};
    *attempts++ = {one->attempts + 1, 1};
    *one = *--last;
  }
  due.pop_back(size);
  events.delays.extend(size), events.attempts.extend(size);
  context.slot.succeeded += size, context.slot.ended += size;
}

inline void AlohaState::hear(Count* nodes, Count used, Word now, Context& context) {
  const Cell& cell = context.cell;
  Contender* const due = due_in(now).begin();
  auto pool = static_cast<Count>(due_in(now).size());  // Those who have no node yet.
  if (cell.tree.receiver.error_factor == 1) {
    const Count decoded = context.hear(nodes, used, 0, nodes).decoded;
    choose(due, pool, decoded, context.random);
    return succeed(due + pool - decoded, decoded, now, context);
  }
  // The chance of an error depends on who is in a node, so they are drawn first.
  for (Count* node = nodes; node != nodes + used; ++node) {
    if (*node == 0) continue;
    const Count known = *node <= cell.capacity ? *node : 1;  // Of a crowd, only one can succeed.
    choose(due, pool, known, context.random);
    pool -= known;
    Count level = 0;
    for (Count place = pool; place < pool + known; ++place)
      level = std::max(level, due[place].attempts);
    succeed(due + pool, context.hear(node, 1, level, node).decoded, now, context);
  }
}

// Gives each that `failed` its next slot, and returns the number that give up instead.
inline Count AlohaState::back_off(const Contender* failed, Count size, Word now, Context& context) {
  const auto backoff = static_cast<Count>(context.cell.aloha.backoff);
  const Count most = context.cell.max_attempts;
  const Word first = now + 1 + context.cell.feedback_delay;
  const auto send_on = [&](const auto& put) {
    context.random.each_below(size, backoff, 0, [=](std::size_t index, Count wait) {
      const Contender one{failed[index].ready, failed[index].attempts + 1};
      put(one, wait, one.attempts < most);
    });
  };
  constexpr Count few_waits = 32;
  Count lost = size;
  if (backoff > std::min(size / 2, few_waits)) {
    send_on([&](Contender one, Count wait, bool stays) {
      if (stays) due_in(first + wait).push(one), --lost;
    });
    return lost;
  }
  std::array<Contender*, few_waits> ends;  // With room for all, none needs a branch.
  for (Count wait = 0; wait < backoff; ++wait) ends[wait] = due_in(first + wait).room(size);
  send_on([&](Contender one, Count wait, bool stays) {
    *std::exchange(ends[wait], ends[wait] + std::size_t{stays}) = one;
  });
  for (Count wait = 0; wait < backoff; ++wait) {
    Fifo<Contender>& slot = due_in(first + wait);
    const auto added = static_cast<Count>(ends[wait] - slot.end());
    slot.extend(added), lost -= added;
  }
  return lost;
}

// Those who are still due have failed.
inline void AlohaState::retry(Word now, Context& context) {
  const Count most = context.cell.max_attempts;
  const auto size = static_cast<Count>(due_in(now).size());
  Count lost = 0;
  for (Count done = 0; done < size; done += most_nodes_at_once) {
    const Count some = std::min(size - done, most_nodes_at_once);
    lost += back_off(due_in(now).begin() + done, some, now, context);
  }
  if (lost > 0) context.events.lost_attempts.push({most, lost}), context.slot.ended += lost;
  // A limit on the attempts bounds the failures by itself.
  if (most > most_failures_each) context.events.failed_work += size - lost;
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
    const Count used =
        occupy_channels(senders, cell.channels, cell.tree.receiver.grants != unlimited,
                        context.random, context.channels);
    hear(context.channels.data(), used, now, context);
    retry(now, context);
  }
  due.clear();
  if (due.capacity() * calendar_.size() > most_held) due = {};  // Or each would keep its peak.
  waiting_ += Word{newcomers} - context.slot.ended;
}

void AlohaState::add_to(Score& score, Word now, const Cell& /*cell*/) const {
  score.add_size(calendar_.size());
  for (Word due = now, left = waiting_; left > 0; ++due) {
    const Fifo<Contender>& some = calendar_[due & (calendar_.size() - 1)];
    for (const auto [ready, attempts] : some) {
      score.add_contender(attempts,
                          static_cast<Count>(due - (score.law() == Law::delay ? ready : now)));
    }
    left -= some.size();
  }
}

}  // namespace mpcta::detail::simulation
