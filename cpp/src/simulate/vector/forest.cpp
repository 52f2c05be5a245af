#include "simulate/vector/forest.hpp"

#include <algorithm>

#include "simulate/vector/kernels/bits.hpp"
#include "simulate/vector/limits.hpp"
#include "support/room.hpp"

namespace mpcta::detail::simulation {

Forest::Forest(const Tree& tree, const LoadTable& load, const Multinomial& multinomial,
               const Routines& routines)
    : tree_(tree),
      load_(load),
      splitter_(tree, multinomial, routines),
      receiver_(tree, routines),
      branching_(static_cast<Count>(tree.branching)),
      roots_are_a_level_(roots_are_a_level(tree)),
      most_nodes_(most_nodes_to_grow(tree)),
      most_levels_(most_levels_to_grow(tree)) {}

void Forest::grow(std::size_t trees, Random& random) {
  roots_.resize(trees);
  levels_.clear();
  nodes_ = collisions_ = 0;
  totals_ = {};
  if (roots_are_a_level_) {
    draw_root_level(random);
  } else {
    draw_root_counts(random);
  }

  std::int64_t attempts = 1;
  const auto goes_on = [&] { return collisions_ > 0 && attempts < tree_.max_attempts; };
  for (; goes_on(); ++attempts) {
    Count largest = 0;
    for (std::size_t node = 0; node < collisions_; ++node)
      largest = std::max(largest, large_[node]);
    if (largest == static_cast<Byte>(largest)) {
      std::transform(large_.data(), large_.data() + collisions_, room(small_, collisions_ + group),
                     [](Count size) { return static_cast<Byte>(size); });
      splitter_.begin_level(static_cast<Byte>(largest));
      break;
    }
    split_level(large_, next_large_, random);
  }
  for (; goes_on(); ++attempts, splitter_.begin_level()) {
    std::fill_n(&small_[collisions_], group, 0);
    split_level(small_, next_small_, random);
  }
}

const Level& Forest::add_level(Word nodes) {
  nodes_ += nodes;
  if (nodes_ > most_nodes_ || levels_.size() == most_levels_) refuse_outgrown(tree_);
  if (storage_.size() == levels_.size()) storage_.emplace_back();
  Storage& storage = storage_[levels_.size()];
  const std::size_t words = groups_for(nodes) + 1;
  Byte* const decoded = needs_bytes(tree_) ? room(storage.decoded, nodes + group) : nullptr;
  return levels_.emplace_back(
      Level{room(storage.successes, words), room(storage.collisions, words), decoded, nodes, 0});
}

// Replaces the collisions in `nodes` with those among their children.
template <class Size>
void Forest::split_level(std::vector<Size>& nodes, std::vector<Size>& next, Random& random) {
  const Level& level = add_level(collisions_ * branching_);
  const std::size_t at_once = splitter_.most_nodes();
  std::size_t kept = 0;
  for (std::size_t first = 0; first < collisions_; first += at_once) {
    const std::size_t parents = std::min(at_once, collisions_ - first), size = parents * branching_;
    Size* const children = splitter_.split(&nodes[first], parents, random);
    Size* const collided = room(next, kept + size + 2 * group) + kept;
    kept +=
        receiver_.hear(children, size, false, level, first * branching_, random, collided, totals_);
  }
  nodes.swap(next);
  collisions_ = kept;
}

}  // namespace mpcta::detail::simulation
