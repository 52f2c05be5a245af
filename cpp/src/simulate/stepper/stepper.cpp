#include "simulate/stepper/stepper.hpp"

#include <algorithm>

#include "model/traffic_limits.hpp"

namespace mpcta::detail::simulation {
namespace {

constexpr Word work_at_once = 4096;

}  // namespace

Stepper::Stepper(const Cell& cell) : to_come_(cell.arrivals.devices()) {
  if (cell.is_aloha) {
    state_.emplace<AlohaState>(cell);
  } else if (cell.tree.order == Order::depth) {
    state_.emplace<StackState>();
  }
}

double Stepper::score(Score& score, const Cell& cell) const {
  score.begin();
  std::visit([&](const auto& state) { state.add_to(score, now_, cell); }, state_);
  return score.total(to_come_, now_);
}

void Stepper::jam(Count contenders, Context& context) {
  backlog_ += contenders;
  if (backlog_ > most_held) throw LimitPassed(Limit::held);
  std::get<AlohaState>(state_).jam(contenders, context);
}

// Most slots of a light load are idle, or have one contender who succeeds at once. Given the
// `newcomers` of this slot, it passes such slots, and returns those of the first that it leaves.
inline Count Stepper::pass_quiet_slots(Count newcomers, Word until, Context& context) {
  const Cell& cell = context.cell;
  Events& events = context.events;
  const Word start = now_, last = std::min(until - 1, now_ + work_at_once);
  const bool is_timed = cell.is_timed();
  Word now = now_;
  Count lone = 0;
  while (newcomers < cell.quiet_below && now < last && (!is_timed || newcomers < to_come_)) {
    if (is_timed && newcomers > 0)
      events.slots.push({static_cast<Count>(now), 1, 1, 1, 0}), --to_come_;
    lone += newcomers;
    newcomers = cell.arrivals.draw_next(now, last, to_come_, context.random);
  }
  now_ = now;
  const auto slots = static_cast<Count>(now - start);
  events.delays.push({0, lone});
  events.attempts.push({1, lone});
  if (cell.is_stream() && cell.has_trees()) events.lengths.push({1, slots});
  events.sent_nodes += cell.has_trees() ? Word{slots} * cell.roots : lone;
  events.successful_nodes += lone;
  events.work += slots;
  return newcomers;
}

template <class State>
void Stepper::advance(State& state, Word until, Context& context) {
  const Cell& cell = context.cell;
  Events& events = context.events;
  while (now_ < until && !is_done_ && events.work < work_at_once) {
    Count newcomers = cell.arrivals.draw(now_, to_come_, context.random);
    if (newcomers < cell.quiet_below && state.is_idle()) {
      newcomers = pass_quiet_slots(newcomers, until, context);
    }
    if (backlog_ + newcomers > most_held) throw LimitPassed(Limit::held);

    const Word sent_before = events.sent_nodes;
    context.slot = {static_cast<Count>(now_), newcomers, 0, 0, 0};
    context.receiver.begin_slot();
    state.send_slot(newcomers, now_++, context);
    events.busy_periods += Word{backlog_ == 0} & Word{newcomers > context.slot.ended};
    backlog_ += Word{newcomers} - context.slot.ended;
    events.work += 1 + newcomers + events.sent_nodes - sent_before;
    events.shared_nodes += context.slot.shared_nodes;
    if (cell.is_timed()) {
      if (newcomers + context.slot.ended + context.slot.shared_nodes > 0)
        events.slots.push(context.slot);
      to_come_ -= newcomers;
      is_done_ = to_come_ == 0 && backlog_ == 0;
    } else if (cell.is_tree()) {
      is_done_ = !state.has_tree();
    }
  }
}

void Stepper::advance(Word until, Context& context) {
  std::visit([&](auto& state) { advance(state, until, context); }, state_);
}

}  // namespace mpcta::detail::simulation
