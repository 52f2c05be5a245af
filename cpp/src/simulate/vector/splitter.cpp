#include "simulate/vector/splitter.hpp"

#include <algorithm>
#include <numeric>
#include <utility>

#include "model/options.hpp"
#include "simulate/vector/kernels/bits.hpp"
#include "support/room.hpp"

namespace mpcta::detail::simulation {
namespace {

static_assert(piece / 3 <= Multinomial::most_nodes);

// A line of biased coins, of which each subset takes the next few.
class Coins {
 public:
  explicit Coins(const Word* line) : line_(line) {}

  Count heads(Count coins) {
    return static_cast<Count>(count(line_, std::exchange(used_, used_ + coins), coins));
  }

 private:
  const Word* line_;
  Word used_ = 0;
};

}  // namespace

Splitter::Splitter(const Tree& tree, const Multinomial& multinomial, const Routines& routines)
    : multinomial_(multinomial),
      routines_(routines),
      branching_(static_cast<Count>(tree.branching)),
      by_coins_((branching_ & (branching_ - 1)) == 0),
      small_(2 * piece) {
  if (is_uniform(tree.split)) return;
  const std::vector<double> chances = child_chances(tree);
  cuts_.assign(branching_, {Bernoulli(0), false});
  std::vector<std::pair<Count, Count>> ranges{{0, branching_}};
  while (!ranges.empty()) {
    const auto [first, end] = ranges.back();
    ranges.pop_back();
    if (end - first < 2) continue;
    const Count cut = (first + end) / 2;
    const double before = std::accumulate(chances.begin() + first, chances.begin() + cut, 0.0);
    const double after = std::accumulate(chances.begin() + cut, chances.begin() + end, 0.0);
    cuts_[cut] = {Bernoulli(std::min(before, after) / (before + after)), before < after};
    ranges.insert(ranges.end(), {{first, cut}, {cut, end}});
  }
}

Count* Splitter::split(const Count* nodes, std::size_t size, Random& random) {
  Count* const children = room(large_, size * branching_);
  if (!cuts_.empty()) {
    split_unevenly(nodes, size, random, children);
    return children;
  }
  if (branching_ == 2) {  // The same coins as below, drawn for many nodes at once.
    random.heads(nodes, size, [&](std::size_t node, Count heads) {
      children[2 * node] = nodes[node] - heads;
      children[2 * node + 1] = heads;
    });
    return children;
  }
  for (Count* frame = children; size > 0; --size, ++nodes, frame += branching_) {
    if (!by_coins_) {
      multinomial_.draw(*nodes, random, frame);
      continue;
    }
    frame[0] = *nodes;
    for (Count span = branching_ / 2; span > 0; span /= 2) {
      for (Count child = 0; child < branching_; child += 2 * span) {
        frame[child + span] = static_cast<Count>(random.heads(frame[child]));
        frame[child] -= frame[child + span];
      }
    }
  }
  return children;
}

Byte* Splitter::split(const Byte* nodes, std::size_t size, Random& random) {
  if (!cuts_.empty()) {
    split_unevenly(nodes, size, random, small_.data());
  } else if (by_coins_) {
    return halve(nodes, size, random);
  } else {
    multinomial_.draw(nodes, size, random, small_.data());
  }
  std::fill_n(&small_[size * branching_], group, 0);
  return small_.data();
}

// Halves the nodes until each has become a frame. The largest says how many coins all need.
Byte* Splitter::halve(const Byte* nodes, std::size_t size, Random& random) {
  Byte bound = largest_, *children = nullptr;
  for (Count parts = 1, side = 0; parts < branching_; parts *= 2, side ^= 1, nodes = children) {
    children = &small_[side * piece];
    const unsigned rounds = std::max((bound + 7U) / 8, 1U);
    const std::size_t groups = groups_for(size * parts), at_once = Random::most_steps / rounds;
    bound = 0;
    for (std::size_t first = 0; first < groups; first += at_once) {
      const std::size_t some = std::min(at_once, groups - first);
      const Word* const coins = random.draw(some * rounds);
      bound = std::max(bound, routines_.halve(nodes + first * group, some, rounds, coins,
                                              children + 2 * first * group));
    }
  }
  largest_child_ = std::max(largest_child_, bound);
  return children;
}

template <class Size>
void Splitter::split_unevenly(const Size* nodes, std::size_t size, Random& random, Size* children) {
  constexpr std::size_t most_lists = 7;  // One for the collisions, and one for each cut of 64.
  Subset* const subsets = room(subsets_, most_lists * (size + 1));
  for (Count node = 0; node < size; ++node) subsets[node] = {node * branching_, nodes[node]};
  std::fill_n(children, size * branching_, 0);
  part(subsets, size, 0, branching_, random, children);
}

// Cuts the range of children in two, and each subset with it. Empty subsets are dropped, so a wide
// frame costs no more than its contenders do.
template <class Size>
void Splitter::part(Subset* subsets, std::size_t size, Count first, Count end, Random& random,
                    Size* children) {
  if (end - first == 1) {
    for (const Subset* subset = subsets; subset != subsets + size; ++subset) {
      children[subset->frame + first] = static_cast<Size>(subset->contenders);
    }
    return;
  }
  const Count cut = (first + end) / 2;
  const bool lesser_is_first = cuts_[cut].is_first;
  Word all = 0;
  for (std::size_t index = 0; index < size; ++index) all += subsets[index].contenders;
  Word* const line = room(coins_, groups_for(all) + 1);
  cuts_[cut].lesser.fill(line, groups_for(all), random);
  Coins coins(line);
  if (end - first == 2) {
    Size *const lesser = children + (lesser_is_first ? first : cut), *const other =
                                                                         children + (lesser_is_first
                                                                                         ? cut
                                                                                         : first);
    for (std::size_t index = 0; index < size; ++index) {
      const auto [frame, contenders] = subsets[index];
      const Count heads = coins.heads(contenders);
      lesser[frame] = static_cast<Size>(heads);
      other[frame] = static_cast<Size>(contenders - heads);
    }
    return;
  }
  Subset* const later = subsets + size;
  std::size_t before = 0, after = 0;
  for (std::size_t index = 0; index < size; ++index) {
    const auto [frame, contenders] = subsets[index];
    const Count heads = coins.heads(contenders),
                early = lesser_is_first ? heads : contenders - heads;
    subsets[before] = {frame, early};
    later[after] = {frame, contenders - early};
    before += std::size_t{early > 0};
    after += std::size_t{early < contenders};
  }
  part(later, after, cut, end, random, children);
  part(subsets, before, first, cut, random, children);
}

}  // namespace mpcta::detail::simulation
