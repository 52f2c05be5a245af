// Trees whose nodes wait first in, first out: breadth-first order, queue order and spare access.
//
// It holds collisions. Their children are drawn only when they get a channel.
#pragma once

#include "simulate/stepper/spare_access.hpp"
#include "simulate/stepper/tree_access.hpp"

namespace mpcta::detail::simulation {

class QueueState {
 public:
  bool is_idle() const { return access_.is_idle() && groups_.empty() && spare_.waiting() == 0; }
  bool has_tree() const { return access_.is_running(); }
  void send_slot(Count newcomers, Word now, Context& context);
  void add_to(Score& score, Word now, const Cell& cell) const;

 private:
  // Collisions in a row whose children have one level. The roots are the children of one.
  struct Group {
    Count collisions;
    Count level;
    Count cohort;     // Under spare access.
    Word first_slot;  // In which they may be sent.
  };

  Count draw_nodes(Count most, Context& context);
  void send(Count size, Count level, Count cohort, Word now, Context& context);
  void send_newcomers(Word roots, Word now, Context& context);

  TreeAccess access_;
  SpareAccess spare_;       // In its place.
  Fifo<Count> collisions_;  // Their contenders, less those in children that were sent.
  Fifo<Group> groups_;
  Count next_child_ = 0;  // Of the first collision.
};

}  // namespace mpcta::detail::simulation
