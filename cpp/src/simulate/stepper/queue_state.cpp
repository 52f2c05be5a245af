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

inline void QueueState::send(Count size, Count level, Count cohort, Word now, Context& context) {
  const Cell& cell = context.cell;
  const auto leave = [&](Leaving leaving) {
    cell.has_spare_access ? spare_.leave(cohort, leaving, context)
                          : access_.leave(leaving, context);
  };
  Count* const collided = collisions_.room(size + spare_nodes);
  const Heard heard = context.hear(context.nodes.data(), size, level, collided);
  leave({heard.decoded, level + 1, true});
  if (level + 1 == cell.max_attempts) return leave(given_up(collided, heard, level + 1));

  collisions_.extend(heard.collisions);
  context.events.failed_work += Word{heard.failed} * cell.branching;
  // Breadth first, the whole next level waits for the feedback of the last slot of this one.
  const Word first_slot = now + 1 + cell.feedback_delay;
  if (!groups_.empty() && groups_.back().level == level + 1 && groups_.back().cohort == cohort &&
      (cell.tree.order == Order::breadth || groups_.back().first_slot == first_slot)) {
    groups_.back().collisions += heard.collisions;
    groups_.back().first_slot = first_slot;
  } else if (heard.collisions > 0) {
    groups_.push({heard.collisions, level + 1, cohort, first_slot});
  }
  if (collisions_.size() > most_held) throw LimitPassed(Limit::held);
}

// Under spare access, on so many free channels. Where those are unlimited, each is alone.
inline void QueueState::send_newcomers(Word roots, Word now, Context& context) {
  const bool are_alone = context.cell.channels == unlimited;
  Count rest = spare_.waiting();
  if (rest == 0 && context.cell.tree.receiver.false_alarm == 0) {
    context.events.sent_nodes += are_alone ? 0 : roots;
    return;
  }
  const Count cohort = spare_.admit();
  for (Count left = are_alone ? rest : static_cast<Count>(roots), size = 0; left > 0;
       left -= size) {
    size = std::min(left, most_nodes_at_once);
    if (are_alone) {
      std::fill_n(context.nodes.data(), size, 1);
    } else {
      Splits::roots(rest, size, left, context.random, context.nodes.data());
    }
    send(size, 0, cohort, now, context);
  }
}

void QueueState::send_slot(Count newcomers, Word now, Context& context) {
  const Cell& cell = context.cell;
  if (cell.has_spare_access) {
    spare_.arrive(newcomers, now);
  } else if (access_.arrive(newcomers, now, cell)) {
    collisions_.push(access_.start_tree(newcomers, now, context));
    groups_.push({1, 0, 0, now});
  }
  Word unused = cell.channels;
  while (unused > 0 && !groups_.empty() && groups_.front().first_slot <= now) {
    const Count level = groups_.front().level, cohort = groups_.front().cohort;
    // Longer rows are drawn and heard more quickly.
    for (Group* next = groups_.begin() + 1; next != groups_.end() && next->level == level &&
                                            next->cohort == cohort && next->first_slot <= now;
         ++next) {
      next->collisions += next[-1].collisions;
      groups_.pop_front();
    }
    const Count size =
        draw_nodes(static_cast<Count>(std::min<Word>(unused, most_nodes_at_once)), context);
    send(size, level, cohort, now, context);
    unused -= size;
  }
  if (!cell.has_spare_access) return access_.end_slot(groups_.empty(), now, context);
  if (unused > 0) send_newcomers(unused, now, context);
}

void QueueState::add_to(Score& score, Word now, const Cell& cell) const {
  const bool ages_differ = cell.has_spare_access && score.law() == Law::delay;
  const double age = cell.has_spare_access ? 0 : access_.add_to(score, now, cell);
  const Count* sizes = collisions_.begin();
  Count sent = next_child_;
  for (const Group& row : groups_) {
    const double wait = (ages_differ ? spare_.age(row.cohort, now) : age) +
                        static_cast<double>(std::max(row.first_slot, now) - now);
    const Count begun = Count{sent > 0};
    if (begun != 0) {
      const Count children = row.level == 0 ? cell.roots : cell.branching;
      score.add_nodes(*sizes, children - std::exchange(sent, 0), row.level, wait);
    }
    score.add_collisions(sizes + begun, row.collisions - begun, row.level, wait);
    sizes += row.collisions;
  }
  if (cell.has_spare_access) {
    score.add_size(spare_.size());
    if (spare_.waiting() > 0)
      score.add_nodes(spare_.waiting(), 1, 0, ages_differ ? spare_.waiting_age(now) : 0);
  }
}

}  // namespace mpcta::detail::simulation
