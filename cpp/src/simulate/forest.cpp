#include "simulate/forest.hpp"

#include <algorithm>
#include <array>
#include <utility>

namespace mpcta::detail::simulation {
namespace {

constexpr Count largest_byte = 255;
constexpr std::size_t piece = 4096;  // The children made at once, so that they stay in the cache.
static_assert(piece / 3 <= Dealer::most_nodes);

std::size_t groups_for(std::size_t nodes) { return (nodes + group - 1) / group; }

Count largest_of(const std::vector<Count>& sizes) {
  Count largest = 0;
  for (const Count size : sizes) largest = std::max(largest, size);
  return largest;
}

}  // namespace

Forest::Forest(const Tree& tree, const LoadTable& load, const Dealer& dealer,
               const Routines& routines)
    : tree_(tree),
      load_(load),
      dealer_(dealer),
      routines_(routines),
      branching_(static_cast<Count>(tree.branching)),
      by_coins_((branching_ & (branching_ - 1)) == 0),
      children_(2 * piece) {}

void Forest::grow(std::size_t trees, Random& random) {
  roots_.resize(trees);
  large_.clear();
  for (Root& root : roots_) {
    const Count contenders = load_.draw(random);
    root = {contenders, Count{contenders == 1}, Count{contenders > 1}};
    if (contenders < 2) continue;
    if (tree_.roots == 1) {
      large_.push_back(contenders);
    } else {
      choose_roots(root, random);
    }
  }

  levels_.clear();
  nodes_ = 0;
  collisions_ = large_.size();
  largest_ = largest_of(large_);
  const auto goes_on = [&] {
    return collisions_ > 0 && static_cast<std::int64_t>(levels_.size()) < tree_.max_attempts - 1;
  };
  while (goes_on() && largest_ > largest_byte) split_large(random);
  std::transform(large_.begin(), large_.end(), room(small_, collisions_ + group),
                 [](Count size) { return static_cast<Byte>(size); });
  while (goes_on()) split_small(random);
}

// Roots that outnumber the contenders are numbered as they are first chosen, so that the empty ones
// cost nothing. That puts the full ones early, which the shuffle of the collisions undoes.
void Forest::choose_roots(Root& root, Random& random) {
  const auto roots = static_cast<Word>(tree_.roots);
  std::vector<Count>& sizes = next_large_;
  sizes.assign(std::min<Word>(roots, root.contenders), 0);
  if (roots <= root.contenders) {
    random.scatter(root.contenders, sizes.data(), static_cast<Count>(roots));
  } else {
    for (Word contender = 0, occupied = 0; contender < root.contenders; ++contender) {
      const Word choice = std::min(random.below(roots), occupied);
      ++sizes[choice];
      occupied += Word{choice == occupied};
    }
  }
  root.successes = root.collisions = 0;
  for (const Count size : sizes) {
    sizes[root.collisions] = size;
    root.successes += Count{size == 1};
    root.collisions += Count{size > 1};
  }
  for (Count left = root.collisions; roots > root.contenders && left > 1; --left) {
    std::swap(sizes[left - 1], sizes[random.below(left)]);
  }
  large_.insert(large_.end(), sizes.begin(), sizes.begin() + root.collisions);
}

Forest::Bits& Forest::add_level(Word nodes) {
  if (bits_.size() == levels_.size()) bits_.emplace_back();
  Bits& bits = bits_[levels_.size()];
  const std::size_t words = groups_for(nodes) + 1;
  levels_.push_back({room(bits.successes, words), room(bits.collisions, words), 0});
  nodes_ += nodes;
  return bits;
}

void Forest::split_large(Random& random) {
  Bits& bits = add_level(collisions_ * branching_);
  std::fill_n(bits.successes.begin(), groups_for(collisions_ * branching_), 0);
  std::fill_n(bits.collisions.begin(), groups_for(collisions_ * branching_), 0);
  next_large_.clear();
  std::array<Count, 64> children{};
  Word node = 0;
  for (const Count size : large_) {
    if (by_coins_) {
      children[0] = size;
      for (Count span = branching_ / 2; span > 0; span /= 2) {
        for (Count child = 0; child < branching_; child += 2 * span) {
          children[child + span] = static_cast<Count>(random.heads(children[child]));
          children[child] -= children[child + span];
        }
      }
    } else {
      dealer_.deal(size, random, children.data());
    }
    for (Count child = 0; child < branching_; ++child, ++node) {
      bits.successes[node / 64] |= Word{children[child] == 1} << node % 64;
      bits.collisions[node / 64] |= Word{children[child] > 1} << node % 64;
      if (children[child] > 1) next_large_.push_back(children[child]);
    }
  }
  large_.swap(next_large_);
  collisions_ = large_.size();
  largest_ = largest_of(large_);
}

void Forest::split_small(Random& random) {
  Bits& bits = add_level(collisions_ * branching_);
  std::fill_n(&small_[collisions_], group, 0);
  const std::size_t at_once = piece / (group * branching_) * group;
  std::size_t kept = 0;
  Byte largest = 0;
  for (std::size_t first = 0; first < collisions_; first += at_once) {
    const std::size_t parents = std::min(at_once, collisions_ - first);
    const std::size_t groups = groups_for(parents * branching_), word = first * branching_ / group;
    const Byte* children = children_.data();
    if (by_coins_) {
      children = halve(&small_[first], parents, random, largest);
    } else {
      dealer_.deal(&small_[first], parents, random, children_.data());
      std::fill_n(&children_[parents * branching_], group, 0);
    }
    Byte* const next = room(next_small_, kept + (groups + 1) * group) + kept;
    kept += routines_.sift(children, groups, &bits.successes[word], &bits.collisions[word], next);
  }
  small_.swap(next_small_);
  collisions_ = kept;
  largest_ = largest;
}

// Halves the nodes until each has become a frame, and raises `largest` to the largest child.
const Byte* Forest::halve(const Byte* nodes, std::size_t size, Random& random, Byte& largest) {
  auto bound = static_cast<Byte>(largest_);
  for (Count parts = 1, side = 0; parts < branching_; parts *= 2, side ^= 1) {
    Byte* const children = &children_[side * piece];
    const unsigned rounds = (bound + 7U) / 8;
    const std::size_t groups = groups_for(size * parts), at_once = Random::most_steps / rounds;
    bound = 0;
    for (std::size_t first = 0; first < groups; first += at_once) {
      const std::size_t some = std::min(at_once, groups - first);
      const Word* const coins = random.draw(some * rounds);
      bound = std::max(bound, routines_.halve(nodes + first * group, some, rounds, coins,
                                              children + 2 * first * group));
    }
    nodes = children;
  }
  largest = std::max(largest, bound);
  return nodes;
}

}  // namespace mpcta::detail::simulation
