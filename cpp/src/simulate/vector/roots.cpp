// The roots of a forest's trees (docs/methods/simulation.md, "Growing"). Both ways to draw them
// leave the collisions in `large_`.
#include <algorithm>
#include <array>
#include <utility>

#include "simulate/vector/forest.hpp"
#include "support/room.hpp"

namespace mpcta::detail::simulation {

bool roots_are_a_level(const Tree& tree) {
  constexpr std::int64_t most_roots = 1 << 22;  // Their sizes take 16 MB of each thread.
  constexpr double roots_per_draw =
      32;  // As costly in a level as a contender or a slot is counted.
  if (tree.roots <= tree.channels) return false;
  const double draws = mean_contenders(tree.contenders) + static_cast<double>(root_slots(tree));
  return tree.order == Order::depth ||
         (tree.roots <= most_roots && static_cast<double>(tree.roots) <= roots_per_draw * draws);
}

void Forest::draw_root_level(Random& random) {
  const auto roots = static_cast<Count>(tree_.roots);
  const Level& level = add_level(roots_.size() * roots);
  Count* const sizes = room(next_large_, level.size);
  std::fill_n(sizes, level.size, 0);
  for (std::size_t tree = 0; tree < roots_.size(); ++tree) {
    roots_[tree] = {load_.draw(random), 0, 0, 0};
    random.scatter(roots_[tree].contenders, sizes + tree * roots, roots);
  }
  for (Word first = 0; first < level.size; first += piece) {
    const std::size_t size = std::min<Word>(piece, level.size - first);
    Count *const nodes = sizes + first, *const collided =
                                            room(large_, collisions_ + size + 1) + collisions_;
    Byte* const bytes = room(small_, 2 * (piece + group));
    Count any = 0;
    for (std::size_t node = 0; node < size; ++node) {
      any |= nodes[node];
      bytes[node] = static_cast<Byte>(nodes[node]);
    }
    if (any != static_cast<Byte>(any)) {
      collisions_ += receiver_.hear(nodes, size, true, level, first, random, collided, totals_);
      continue;
    }
    std::fill_n(bytes + size, group, 0);
    Byte* const kept = bytes + piece + group;
    const std::size_t some = receiver_.hear(bytes, size, true, level, first, random, kept, totals_);
    std::copy_n(kept, some, collided);
    collisions_ += some;
  }
}

void Forest::draw_root_counts(Random& random) {
  const auto roots = static_cast<Word>(tree_.roots), channels = static_cast<Word>(tree_.channels);
  const Word slots = root_slots(tree_);
  totals_.sent = roots_.size() * roots;
  if (slots > 1) root_successes_.assign(roots_.size() * slots, 0);
  if (roots == 1) {
    Count *const collided = room(large_, roots_.size()), *end = collided, successful = 0;
    for (Roots& counts : roots_) {
      const Count contenders = *end = load_.draw(random);
      const RootOutcomes outcomes = receiver_.hear(end, 1, random);
      counts = {contenders, outcomes.successes, outcomes.collisions, outcomes.collisions};
      end += outcomes.collisions;
      successful += outcomes.successful;
    }
    totals_.successful = successful;
    totals_.collided = collisions_ = static_cast<std::size_t>(end - collided);
    return;
  }
  Count* per_slot = root_successes_.data();  // Each holds the contenders, and then the successes.
  for (Roots& counts : roots_) {
    const Count contenders = load_.draw(random);
    counts = {contenders, 0, 0, 0};
    if (slots == 1) {
      draw_root_slot(contenders, roots, counts, random);
      continue;
    }
    for (Count left = contenders; left > 0; --left) ++per_slot[random.below(roots) / channels];
    for (Word first = 0; first < roots; first += channels, ++per_slot) {
      *per_slot = draw_root_slot(*per_slot, std::min(channels, roots - first), counts, random);
    }
  }
  totals_.collided = collisions_;
}

// Spreads contenders over the roots of one slot, and returns the successes.
//
// Roots that outnumber the contenders are numbered as they are first chosen, so that the empty ones
// cost nothing. That puts the full ones early, which the shuffle of the collisions undoes.
Count Forest::draw_root_slot(Count contenders, Word roots, Roots& counts, Random& random) {
  Word listed = std::min<Word>(roots, contenders);
  Count* sizes = room(large_, collisions_ + listed) + collisions_;
  std::fill_n(sizes, listed, 0);
  if (contenders == 1) {
    sizes[0] = 1;
  } else if (roots <= contenders) {
    random.scatter(contenders, sizes, static_cast<Count>(roots));
  } else {
    listed = 0;
    for (Count contender = 0; contender < contenders; ++contender) {
      const Word choice = std::min(random.below(roots), listed);
      ++sizes[choice];
      listed += Word{choice == listed};
    }
  }

  auto [successes, successful, collisions] = receiver_.hear(sizes, listed, random);
  if (const auto alarms = static_cast<Count>(receiver_.false_alarms(roots - listed, random))) {
    sizes = room(large_, collisions_ + collisions + alarms) + collisions_;
    std::fill_n(sizes + collisions, alarms, 0);
    collisions += alarms;
  }
  for (Count left = collisions; roots > contenders && left > 1; --left) {
    std::swap(sizes[left - 1], sizes[random.below(left)]);
  }

  collisions_ += collisions;
  totals_.successful += successful;
  counts.successes += successes;
  counts.collisions += collisions;
  counts.last_collisions = collisions;
  return successes;
}

}  // namespace mpcta::detail::simulation
