#include "traffic/simulate/trees.hpp"

#include <algorithm>
#include <array>

#include "traffic/limits.hpp"

namespace mpcta::detail::traffic {
namespace {

constexpr std::size_t chunk = Rules::chunk;

// With free access a stable stack is some hundreds of nodes deep, and its tail is exponential.
constexpr std::size_t runaway_stack = std::size_t{1} << 17;

}  // namespace

TreeCell::TreeCell(const Rules& rules, const Access& access)
    : rules_(&rules),
      channels_(static_cast<Word>(rules.tree.channels)),
      roots_(static_cast<Word>(rules.tree.roots)),
      root_slots_((roots_ - 1) / channels_ + 1),
      window_(static_cast<Word>(
          std::holds_alternative<Window>(access) ? std::get<Window>(access).slots : unlimited)),
      free_(std::holds_alternative<Free>(access)),
      most_waiting_(free_ && !can_give_up(rules.tree) ? runaway_stack : most_held),
      nodes_(std::max<std::size_t>(roots_, chunk)) {}

void TreeCell::step(World& world) {
  const Word taken = std::min(untaken_, window_), oldest = now_ + 1 - untaken_;
  for (Word slot = oldest; slot < oldest + taken; ++slot) admit(world.feed.next(), {slot, 0});
  const Word length = resolve(world);
  world.book.end_tree(length);
  if (!free_) untaken_ += length - taken;
}

Word TreeCell::rehearse(Count contenders, World& world) {
  admit(contenders, {now_, 0});
  return resolve(world);
}

inline Word TreeCell::resolve(World& world) {
  const Word start = now_;
  horizon_ = start + 1 - untaken_ + most_span;
  if (held_ <= 1 && rules_->flawless && root_slots_ == 1) {  // Most trees of a light load.
    world.book.successful_nodes += held_;
    succeed(held_, 1, world.book);
    end_slot(roots_, world.book);
  } else if (held_ == 0 && !rules_->false_alarm.possible() && !world.book.finished()) {
    now_ += root_slots_ - 1;
    end_slot(roots_, world.book);
  } else {
    grow(world);
  }
  return now_ - start;
}

void TreeCell::grow(World& world) {
  world.book.spend(held_);
  shuffle_in(held_, 0, world.random);
  if (roots_ == 1) {
    nodes_[0] = held_;
  } else {
    std::fill_n(nodes_.data(), roots_, 0);
    world.random.scatter(held_, nodes_.data(), static_cast<Count>(roots_));
  }
  switch (rules_->tree.order) {
    case Order::breadth:
      by_level(world, false);
      break;
    case Order::queue:
      by_level(world, true);
      break;
    case Order::depth:
      channels_ == 1 ? by_node(world) : by_frame(world);
      break;
  }
}

inline void TreeCell::admit(Count newcomers, Contender newcomer) {
  constexpr Count few = 3;  // These are written whether they came or not, which saves a branch.
  if (held_ + newcomers + few > pile_.size()) {
    if (held_ + newcomers > most_held) throw Overran(Overrun::held);
    pile_.resize(held_ + newcomers + chunk);
  }
  std::fill_n(&pile_[held_], few, newcomer);
  if (newcomers > few) std::fill_n(&pile_[held_], newcomers, newcomer);
  held_ += newcomers;
}

// The `newcomers` on top of the pile, among the `others` just below them.
inline void TreeCell::shuffle_in(Count newcomers, Count others, Random& random) {
  const Count size = others + newcomers;
  Contender* const part = &pile_[held_ - size];
  for (Count index = std::max(others, Count{1}); index < size; ++index) {
    std::swap(part[index], part[any_below(index + 1, random)]);
  }
}

inline void TreeCell::succeed(Count size, Count sent, Book& book) {
  if (size > 0) book.succeed(&pile_[held_ -= size], size, sent, now_);
}

// Returns whether to go on.
inline bool TreeCell::end_slot(Word nodes, Book& book) {
  if (++now_ > horizon_) throw Overran(Overrun::slots);
  book.sent_nodes += nodes;
  book.spend(nodes + 1);
  return !book.finished();
}

// Sends nodes of one level in the present slot. Lists those that are to split, and says how many.
inline std::size_t TreeCell::send(const Count* nodes, std::size_t size, Count sent, World& world,
                                  Count* collided) {
  Count decoded = 0, successful = 0, remaining = 0;
  std::size_t collisions = 0;
  rules_->hear(nodes, size, world.random, [&](std::size_t /*index*/, Count node, Heard heard) {
    collided[collisions] = node - heard.decoded;
    collisions += std::size_t{heard.collided};
    decoded += heard.decoded;
    remaining += node - heard.decoded;
    successful += Count{heard.decoded > 0} & Count{!heard.collided};
  });
  world.book.successful_nodes += successful;
  world.book.collided_nodes += collisions;
  succeed(decoded, sent, world.book);
  if (sent == rules_->last_attempt) {
    if (remaining > 0) world.book.give_up(&pile_[held_ -= remaining], remaining, sent, now_);
    return 0;
  }
  world.book.struggle(std::min<Word>(collisions, remaining) * rules_->branching);
  return collisions;
}

// First in, first out is level by level too, but a slot's spare channels take nodes of the next.
void TreeCell::by_level(World& world, bool mix_levels) {
  const std::size_t branching = rules_->branching;
  std::size_t next = 0, ready = roots_;  // In `nodes_`.
  std::size_t parent = 0, parents = 0;   // Of this level, in `parents_`.
  std::size_t collided = 0;              // In `collisions_`.
  Word unsent = roots_;                  // Of this level.
  Count sent = 1;
  while (unsent > 0) {
    const Word width = std::min(channels_, unsent + (mix_levels ? collided * branching : 0));
    for (Word left = width; left > 0;) {
      if (next == ready) {
        const std::size_t some =
            (parents - parent) * branching <= chunk ? parents - parent : chunk / branching;
        rules_->split(&parents_[parent], some, world.random, nodes_.data());
        parent += some, next = 0, ready = some * branching;
      }
      const std::size_t some = std::min<Word>(std::min<Word>(left, chunk), ready - next);
      if (collided + some > collisions_.size()) {
        if (collided > most_held) throw Overran(Overrun::held);
        collisions_.resize(collided + chunk);
      }
      collided += send(&nodes_[next], some, sent, world, &collisions_[collided]);
      next += some, left -= some, unsent -= some;
      if (unsent > 0) continue;
      parents_.swap(collisions_);
      parent = 0, parents = collided, collided = 0;
      unsent = parents * branching, ++sent;
    }
    if (!end_slot(width, world.book)) return;
  }
}

void TreeCell::by_frame(World& world) {
  std::array<Count, Split::most_children> collided;  // Filled before it is read.
  stack_.clear();
  for (Count size = 1, sent = 1;; size = rules_->branching) {
    for (auto index = send(nodes_.data(), size, sent, world, collided.data()); index-- > 0;) {
      push(collided[index], sent, 0);
    }
    if (stack_.size() > most_waiting_) throw Overran(Overrun::held);
    if (!end_slot(size, world.book) || stack_.empty()) return;
    rules_->split(&stack_.back().size, 1, world.random, nodes_.data());
    sent = stack_.back().sent + 1;
    stack_.pop_back();
  }
}

void TreeCell::by_node(World& world) {
  const Tree& tree = rules_->tree;
  stack_.clear();
  for (Word root = roots_; root-- > 0;) push(nodes_[root], 0, 0);
  const bool skips = tree.skip && !tree.receiver.cancellation;  // Which leaves nothing to skip.
  const Count broken = rules_->branching;
  Count idle = broken;  // The slots since the latest split, while all of them are idle.
  for (bool first = true; !stack_.empty(); first = false) {
    Node node = stack_.back();
    stack_.pop_back();
    if (skips && idle + 1 == rules_->branching) {
      push_children(node.size, node.sent, world);
      idle = 0;
      continue;
    }
    if (free_ && !first) {
      const Count newcomers = world.feed.next();
      admit(newcomers, {now_, Count{0} - node.sent});
      shuffle_in(newcomers, node.size, world.random);
      node.size += newcomers;
    }
    Count rest = 0;
    if (send(&node.size, 1, node.sent + 1, world, &rest) > 0) {
      push_children(rest, node.sent + 1, world);
      idle = 0;
    } else {
      idle = node.size == 0 ? idle + 1 : broken;
      if (tree.receiver.cancellation) cancel(world);
    }
    if (!end_slot(1, world.book)) return;
  }
}

inline void TreeCell::push_children(Count size, Count sent, World& world) {
  if (stack_.size() > most_waiting_) {
    throw Overran(most_waiting_ == runaway_stack ? Overrun::growing : Overrun::held);
  }
  rules_->split(&size, 1, world.random, nodes_.data());
  for (Count rank = rules_->branching; rank-- > 0;) push(nodes_[rank], sent, rank);
}

// A subtree has just ended. Decodes what that leaves of the collisions above it.
void TreeCell::cancel(World& world) {
  while (!stack_.empty() && stack_.back().rank > 0) {
    const Node node = stack_.back();
    const auto later = stack_.end() - (rules_->branching - node.rank);
    Count size = 0;
    for (auto sibling = later; sibling != stack_.end(); ++sibling) size += sibling->size;
    if (size <= rules_->capacity) {
      succeed(size, node.sent, world.book);
      stack_.erase(later, stack_.end());
    } else {
      if (node.rank + 1 < rules_->branching) return;
      stack_.pop_back();
      push_children(node.size, node.sent, world);
    }
  }
}

}  // namespace mpcta::detail::traffic
