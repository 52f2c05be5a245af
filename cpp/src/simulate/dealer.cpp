#include "simulate/dealer.hpp"

#include <algorithm>
#include <cstring>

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

void Dealer::deal(const Byte* nodes, std::size_t size, Stream& stream, Byte* children) const {
  const Count branching = branching_, largest = largest_hand_;
  if (table_.empty()) {
    std::memset(children, 0, size * branching);
    for (std::size_t node = 0; node < size; ++node, children += branching) {
      for (Count left = nodes[node]; left > 0; --left) ++children[stream.below(branching)];
    }
    return;
  }
  const Word* const table = table_.data();
  const auto draw = [&](Hands hands) { return table[hands.first + stream.below(hands.size)]; };
  const Hands full = hands_[largest];
  for (std::size_t node = 0; node < size; ++node, children += branching) {
    Word counts = 0;
    Count left = nodes[node];
    for (; left > largest; left -= largest) counts += draw(full);
    counts += draw(hands_[left]);
    std::memcpy(children, &counts, sizeof counts);
  }
}

void Dealer::deal(Count node, Stream& stream, Count* children) const {
  std::fill_n(children, branching_, 0);
  std::array<Byte, 64> some{};
  while (node > 0) {
    const auto part = static_cast<Byte>(std::min<Count>(node, 252));  // Whole hands of 4 or 7.
    deal(&part, 1, stream, some.data());
    for (Count child = 0; child < branching_; ++child) children[child] += some[child];
    node -= part;
  }
}

}  // namespace mpcta::detail::simulation
