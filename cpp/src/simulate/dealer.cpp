#include "simulate/dealer.hpp"

#include <algorithm>
#include <cstring>
#include <utility>

namespace mpcta::detail::simulation {
namespace {

constexpr Count most_hands = 2401;  // Seven contenders at Q = 3, and four at Q = 5, 6 or 7.

}  // namespace

Dealer::Dealer(Count branching) : branching_(branching) {
  if (branching > sizeof(Word) || (branching & (branching - 1)) == 0) return;
  table_.reserve(std::size_t{2} * most_hands);
  table_.push_back(0);
  while (hands_[largest_hand_].size * branching <= most_hands) {
    const Hands smaller = hands_[largest_hand_];
    hands_[++largest_hand_] = {smaller.first + smaller.size, smaller.size * branching};
    for (Count child = 0; child < branching; ++child) {
      for (Count hand = 0; hand < smaller.size; ++hand) {
        table_.push_back(table_[smaller.first + hand] + (Word{1} << 8 * child));
      }
    }
  }
}

void Dealer::deal(const Byte* nodes, std::size_t size, Random& random, Byte* children) const {
  if (table_.empty()) return deal_singly(nodes, size, random, children);
  deal_hands(nodes, size, random, children);
}

// Each pass deals one hand to every node that still has contenders left, and lists the rest.
void Dealer::deal_hands(const Byte* nodes, std::size_t size, Random& random, Byte* children) const {
  struct Waiting {
    std::uint16_t node, left;
  };
  std::array<Waiting, most_nodes> waiting;
  std::array<Word, most_nodes> counts;
  for (std::size_t node = 0; node < size; ++node) {
    waiting[node] = {static_cast<std::uint16_t>(node), nodes[node]};
    counts[node] = 0;
  }
  const Word* const table = table_.data();
  const Count largest = largest_hand_, branching = branching_;
  for (std::size_t kept = size; kept > 0;) {
    random.for_each(std::exchange(kept, 0), [&](std::size_t index, Count bits) {
      const auto [node, left] = waiting[index];
      const Count hand = std::min<Count>(left, largest);
      counts[node] += table[hands_[hand].first + random.below(hands_[hand].size, bits)];
      waiting[kept] = {node, static_cast<std::uint16_t>(left - hand)};
      kept += std::size_t{left > largest};
    });
  }
  for (std::size_t node = 0; node < size; ++node) {
    std::memcpy(children + node * branching, &counts[node], sizeof(Word));
  }
}

// The contenders of many nodes stand in one line, and the first of each node steps to its frame.
void Dealer::deal_singly(const Byte* nodes, std::size_t size, Random& random,
                         Byte* children) const {
  constexpr std::size_t longest_line = 2048;
  const Count branching = branching_;
  std::memset(children, 0, size * branching);
  for (std::size_t node = 0; node < size;) {
    std::array<std::uint16_t, longest_line + 1> steps{};
    std::size_t line = 0;
    for (; node < size && line + nodes[node] <= longest_line; ++node) {
      line += nodes[node];
      steps[line] += static_cast<std::uint16_t>(branching);
    }
    random.for_each(line, [&](std::size_t index, Count bits) {
      children += steps[index];
      ++children[random.below(branching, bits)];
    });
    children += steps[line];
  }
}

void Dealer::deal(Count node, Random& random, Count* children) const {
  std::fill_n(children, branching_, 0);
  if (table_.empty()) return random.scatter(node, children, branching_);
  const auto draw = [&](Count hand, Count bits) {
    return table_[hands_[hand].first + random.below(hands_[hand].size, bits)];
  };
  const auto unpack = [&](Word counts) {
    for (Count child = 0; child < branching_; ++child, counts >>= 8)
      children[child] += counts & 0xff;
  };
  Word counts = draw(node % largest_hand_, static_cast<Count>(random.next()));
  random.for_each(node / largest_hand_, [&](std::size_t index, Count bits) {
    counts += draw(largest_hand_, bits);
    if (index % 32 == 31) unpack(std::exchange(counts, 0));  // Before a byte can overflow.
  });
  unpack(counts);
}

}  // namespace mpcta::detail::simulation
