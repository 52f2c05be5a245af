#include "simulate/stepper/stack_state.hpp"

#include <utility>

namespace mpcta::detail::simulation {
namespace {

// With free access a stable stack is some hundreds of frames deep, and its tail is exponential.
constexpr std::size_t runaway_stack = std::size_t{1} << 17;

}  // namespace

// Moves `some` of the last `among` contenders, chosen uniformly, to the very end.
inline void StackState::choose(Count some, Count among, Random& random) {
  if (some == among) return;
  Contender* const first = contenders_.end() - among;
  for (; some > 0; --some, --among) std::swap(first[random.below_count(among)], first[among - 1]);
}

inline void StackState::leave(Count size, Count sent, bool succeed, Word now, Context& context) {
  if (!context.cell.has_free_access) return access_.leave({size, sent, succeed}, context);
  Events& events = context.events;
  context.slot.ended += size;
  context.slot.succeeded += succeed ? size : 0;
  for (; size > 0; --size, contenders_.pop_back()) {
    const auto [ready, joined] = contenders_.back();
    (succeed ? events.attempts : events.lost_attempts).push({sent - joined, 1});
    if (succeed) events.delays.push({static_cast<Count>(now) - ready, 1});
  }
}

// On as many channels as a collision has children.
inline void StackState::send_frame(Context& context) {
  const Cell& cell = context.cell;
  const Frame frame = stack_.back();
  stack_.pop_back();
  Count* const nodes = context.nodes.data();
  nodes[0] = frame.contenders;
  if (frame.level > 0) cell.splits.frames(&frame.contenders, 1, context.random, nodes);
  const Heard heard =
      context.hear(nodes, frame.level == 0 ? 1 : cell.branching, frame.level, nodes);
  const Count sent = frame.sent + 1;
  access_.leave({heard.decoded, sent, true}, context);
  if (sent == cell.max_attempts) return access_.leave(given_up(nodes, heard, sent), context);
  context.events.failed_work += Word{heard.failed} * cell.branching;
  for (Count index = heard.collisions; index-- > 0;)
    stack_.push({nodes[index], sent, sent, 0, true});
}

// A subtree has just ended. Splits or decodes what that tells of the collisions above it.
inline void StackState::infer(Context& context) {
  const Cell& cell = context.cell;
  const bool cancels = cell.tree.receiver.cancellation;
  while (!stack_.empty() && stack_.back().level > 0) {
    Frame& frame = stack_.back();
    if (cancels && frame.contenders <= cell.capacity) {
      access_.leave({frame.contenders, frame.sent, true}, context);
      stack_.pop_back();
      continue;
    }
    if (frame.next_child + 1 == cell.branching && (cancels || frame.all_idle)) {
      frame = {frame.contenders, frame.level + 1, frame.sent, 0, true};
    }
    return;
  }
}

// On one channel.
inline void StackState::send_node(Count newcomers, Word now, Context& context) {
  const Cell& cell = context.cell;
  Frame& frame = stack_.back();
  const Count level = frame.level, sent = frame.sent + 1, among = frame.contenders;
  Count node = 0;
  if (level == 0) {
    Splits::roots(frame.contenders, 1, cell.roots - frame.next_child, context.random, &node);
  } else {
    node = cell.splits.child(frame.contenders, frame.next_child, context.random);
  }
  if (cell.has_free_access) {
    choose(node, among, context.random);
    std::fill_n(contenders_.room(newcomers), newcomers,
                Contender{static_cast<Count>(now), sent - 1});
    contenders_.extend(newcomers);
    node += newcomers;
  }
  frame.all_idle &= node == 0;
  if (++frame.next_child == (level == 0 ? cell.roots : cell.branching)) stack_.pop_back();

  Count rest = 0;
  const Heard heard = context.hear(&node, 1, level, &rest);
  if (heard.decoded > 0) {
    if (cell.has_free_access) choose(heard.decoded, node, context.random);
    leave(heard.decoded, sent, true, now, context);
  }
  if (heard.collisions == 0) {
    if (cell.tree.skip || cell.tree.receiver.cancellation) infer(context);
  } else if (sent == cell.max_attempts) {
    leave(rest, sent, false, now, context);
  } else {
    context.events.failed_work += rest > 0 ? cell.branching : 0;
    stack_.push({rest, level + 1, sent, 0, true});
  }
}

void StackState::send_slot(Count newcomers, Word now, Context& context) {
  const Cell& cell = context.cell;
  if (!cell.has_free_access) access_.arrive(newcomers, now, cell);
  if (!access_.is_running())
    stack_.push({access_.start_tree(newcomers, now, context), 0, 0, 0, true});
  cell.channels == 1 ? send_node(newcomers, now, context) : send_frame(context);
  if (stack_.size() > runaway_stack) {
    if (cell.has_free_access && cell.tree.max_attempts == unlimited)
      throw LimitPassed(Limit::growing);
    if (stack_.size() > most_held) throw LimitPassed(Limit::held);
  }
  access_.end_slot(stack_.empty(), now, context);
}

void StackState::add_to(Score& score, Word now, const Cell& cell) const {
  double age = access_.add_to(score, now, cell);
  if (cell.has_free_access && score.law() == Law::delay) {
    age = 0;
    for (const Contender& one : contenders_)
      age = std::max<double>(age, static_cast<Count>(now) - one.ready);
  }
  score.add_size(contenders_.size());
  const Contender* next = contenders_.begin();
  for (const Frame& frame : stack_) {
    if (cell.has_free_access && score.law() == Law::attempts) {
      for (Count left = frame.contenders; left > 0; --left)
        score.add_contender(frame.sent - next++->joined, 0);
      continue;
    }
    const Count children = frame.level == 0 ? cell.roots : cell.branching;
    score.add_nodes(frame.contenders, children - frame.next_child, frame.sent, age);
  }
}

}  // namespace mpcta::detail::simulation
