// Any scenario, one slot at a time: docs/methods/traffic-simulation.md, "The stepper".
#pragma once

#include <variant>

#include "simulate/stepper/aloha_state.hpp"
#include "simulate/stepper/queue_state.hpp"
#include "simulate/stepper/stack_state.hpp"

namespace mpcta::detail::simulation {

/// The state between two slots. A copy has the same past, and a future of its own.
class Stepper {
 public:
  /// An empty cell, before slot 0.
  explicit Stepper(const Cell& cell);

  /// The next slot.
  Word now() const { return now_; }
  /// Those who are ready, and have neither succeeded nor given up.
  Word backlog() const { return backlog_; }
  /// Whether a tree, a burst or a record has ended. A stream never does.
  bool is_done() const { return is_done_; }

  /// Sends slots until it is done or has reached slot `until`, and adds to the context's events.
  /// It also stops once those hold some microseconds of work, so that they stay in the cache.
  void advance(Word until, Context& context);

  /// How near it is to a rare value of the law that `score` is for.
  double score(Score& score, const Cell& cell) const;

  /// See `AlohaState::jam`.
  void jam(Count contenders, Context& context);

 private:
  template <class State>
  void advance(State& state, Word until, Context& context);
  Count pass_quiet_slots(Count newcomers, Word until, Context& context);

  std::variant<QueueState, StackState, AlohaState> state_;
  Word now_ = 0, backlog_ = 0;
  Count to_come_;  // Of a burst or a record.
  bool is_done_ = false;
};

}  // namespace mpcta::detail::simulation
