// What the stepper reports. An estimator adds it to its sums, and clears it.
#pragma once

#include <exception>

#include "simulate/stepper/fifo.hpp"
#include "simulate/vector/kernels/routines.hpp"

namespace mpcta::detail::simulation {

struct Repeated {
  Count value, times;
};

/// One slot of a burst or a record. Those that have `ended` include those that `succeeded`.
struct SlotCounts {
  Count slot, arrived, succeeded, ended;
  Count shared_nodes;  ///< Those in which two or more send.
};

struct Events {
  Fifo<Repeated> delays;
  Fifo<Repeated> attempts;       ///< Of those that succeed.
  Fifo<Repeated> lost_attempts;  ///< Of those that give up.
  Fifo<Repeated> lengths;        ///< Of a stream's trees.
  Fifo<SlotCounts> slots;        ///< Those in which anything happened.
  Word sent_nodes = 0, successful_nodes = 0, collided_nodes = 0, shared_nodes = 0;
  Word busy_periods = 0;  ///< The slots that began with no backlog and left one.
  Word work = 0;          ///< Slots, nodes and contenders handled. Each takes about as long.
  Word failed_work = 0;   ///< The part that went to contenders who must send again.

  void clear() {
    for (Fifo<Repeated>* list : {&delays, &attempts, &lost_attempts, &lengths}) list->clear();
    slots.clear();
    sent_nodes = successful_nodes = collided_nodes = shared_nodes = busy_periods = work =
        failed_work = 0;
  }
};

/// The limits that show only as a scenario runs.
enum class Limit : std::uint8_t { slots, held, unit, stalled, growing, critical };

/// Thrown where a run passes one, and worded by `refuse_at_limit`.
struct LimitPassed : std::exception {
  explicit LimitPassed(Limit passed) : limit(passed) {}
  Limit limit;
};

}  // namespace mpcta::detail::simulation
