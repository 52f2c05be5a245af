// Depth-first trees, with skipping, cancellation and free access.
//
// It holds collisions. Their children are drawn only when they are sent.
#pragma once

#include "simulate/stepper/tree_access.hpp"

namespace mpcta::detail::simulation {

class StackState {
 public:
  bool is_idle() const { return access_.is_idle(); }
  bool has_tree() const { return access_.is_running(); }
  void send_slot(Count newcomers, Word now, Context& context);
  void add_to(Score& score, Word now, const Cell& cell) const;

 private:
  // The children of one collision, or the roots.
  struct Frame {
    Count contenders;  // In those that have not been sent.
    Count level;
    Count sent;  // How often they have been sent: the level, less the nodes left unsent.
    Count next_child;
    bool all_idle;  // Whether the earlier children were.
  };
  // Under free access, where a newcomer is tied to the node that it joins.
  struct Contender {
    Count ready;
    Count joined;  // The `sent` of that node.
  };

  void send_frame(Context& context);
  void send_node(Count newcomers, Word now, Context& context);
  void infer(Context& context);
  void choose(Count some, Count among, Random& random);
  void leave(Count size, Count sent, bool succeed, Word now, Context& context);

  TreeAccess access_;
  Fifo<Frame> stack_;           // The top is at the back.
  Fifo<Contender> contenders_;  // In the order of the stack.
};

}  // namespace mpcta::detail::simulation
