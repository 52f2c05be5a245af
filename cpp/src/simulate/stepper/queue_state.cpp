#include "simulate/stepper/queue_state.hpp"

#include <algorithm>

namespace mpcta::detail::simulation {

// Draws up to `most` children of the first group, and returns their number.
inline Count QueueState::draw_nodes(Count most, Context& context) {
  const Cell& cell = context.cell;
  Group& head = groups_.front();
  Count* const nodes = context.nodes.data();
  Count size = 0, finished = 0;
  if (head.level == 0) {
    const Count roots_left = cell.roots - next_child_;
    size = std::min(most, roots_left);
    Splits::roots(collisions_.front(), size, roots_left, context.random, nodes);
    finished = Count{size == roots_left};
    next_child_ = size == roots_left ? 0 : next_child_ + size;
  }
  while (size < most && finished < head.collisions && head.level > 0) {
    Count* const parents = collisions_.begin() + finished;
    if (next_child_ == 0 && most - size >= cell.branching) {
      const Count frames = std::min(head.collisions - finished, (most - size) / cell.branching);
      cell.splits.frames(parents, frames, context.random, nodes + size);
      size += frames * cell.branching;
      finished += frames;
    } else {
      nodes[size++] = cell.splits.child(*parents, next_child_++, context.random);
      if (next_child_ == cell.branching) next_child_ = 0, ++finished;
    }
  }
  collisions_.pop_front(finished);
  head.collisions -= finished;
  if (head.collisions == 0) groups_.pop_front();
  return size;
}

inline void QueueState::send(Count size, Count level, Word now, Context& context) {
  const Cell& cell = context.cell;
  const Heard heard =
      context.hear(context.nodes.data(), size, collisions_.room(size + spare_nodes));
  access_.succeed(heard.decoded, level + 1, now, context);
  if (level + 1 == cell.max_attempts) return access_.give_up(heard.failed, level + 1, context);

  collisions_.extend(heard.collisions);
  context.events.failed_work += Word{std::min(heard.collisions, heard.failed)} * cell.branching;
  // Breadth first, the whole next level waits for the last slot of this one.
  const Word first_slot = now + 1;
  if (!groups_.empty() && groups_.back().level == level + 1 &&
      (cell.tree.order == Order::breadth || groups_.back().first_slot == first_slot)) {
    groups_.back().collisions += heard.collisions;
    groups_.back().first_slot = first_slot;
  } else if (heard.collisions > 0) {
    groups_.push({heard.collisions, level + 1, first_slot});
  }
  if (collisions_.size() > most_held) throw LimitPassed(Limit::held);
}

void QueueState::send_slot(Count newcomers, Word now, Context& context) {
  const Cell& cell = context.cell;
  access_.arrive(newcomers, now, cell);
  if (!access_.is_running()) {
    collisions_.push(access_.start_tree(newcomers, now, cell));
    groups_.push({1, 0, now});
  }
  Word unused = cell.channels;
  while (unused > 0 && !groups_.empty() && groups_.front().first_slot <= now) {
    const Count level = groups_.front().level;
    for (Group* next = groups_.begin() + 1;  // Longer rows are drawn and heard more quickly.
         next != groups_.end() && next->level == level && next->first_slot <= now; ++next) {
      next->collisions += next[-1].collisions;
      groups_.pop_front();
    }
    const Count size =
        draw_nodes(static_cast<Count>(std::min<Word>(unused, most_nodes_at_once)), context);
    send(size, level, now, context);
    unused -= size;
  }
  access_.end_slot(groups_.empty(), now, context);
}

}  // namespace mpcta::detail::simulation
