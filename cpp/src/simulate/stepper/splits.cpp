#include "simulate/stepper/splits.hpp"

#include <algorithm>

#include "model/options.hpp"
#include "simulate/stepper/receiver.hpp"
#include "support/room.hpp"

namespace mpcta::detail::simulation {

Splits::Splits(const Tree& tree)
    : branching_(static_cast<Count>(tree.branching)),
      chances_among_rest_(child_chances(tree)),
      children_(chances_among_rest_) {
  constexpr Count most_tabled = 8;  // With more children, a draw for each contender is quicker.
  double rest = 0;
  for (auto chance = chances_among_rest_.rbegin(); chance != chances_among_rest_.rend(); ++chance) {
    rest += *chance;
    *chance /= rest;
  }
  for (Count index = 0; index + 1 < branching_ && branching_ <= most_tabled; ++index) {
    tables_.emplace_back(chances_among_rest_[index]);
  }
}

void Splits::frames(const Count* collisions, Count size, Random& random, Count* children) const {
  const Count branching = branching_;
  if (tables_.empty()) {
    std::fill_n(children, size * branching, 0);
    for (const Count* node = collisions; node != collisions + size; ++node, children += branching) {
      for (Count left = *node; left > 0; --left) ++children[children_.pick(random.next())];
    }
    return;
  }
  // Child after child for all collisions, so that no draw waits for the one before.
  Count* const rests = children + branching - 1;
  for (std::size_t node = 0; node < size; ++node) rests[node * branching] = collisions[node];
  for (const BinomialTable& table : tables_) {
    for (Count place = 0; place < size * branching; place += branching) {
      rests[place] -= children[place] = table.draw(rests[place], random);
    }
    ++children;
  }
}

void Splits::roots(Count& rest, Count size, Count roots_left, Random& random, Count* nodes) {
  const Count taken =
      size == roots_left ? rest : binomial(rest, static_cast<double>(size) / roots_left, random);
  rest -= taken;
  if (size == 1) {
    nodes[0] = taken;
    return;
  }
  std::fill_n(nodes, size, 0);
  if (taken > 2 * lanes) return random.scatter(taken, nodes, size);
  for (Count left = taken; left > 0; --left) ++nodes[random.below_count(size)];
}

Count occupy_channels(Count senders, Word channels, Random& random, std::vector<Count>& nodes) {
  if (channels <= 2 * Word{senders}) {
    const auto size = static_cast<Count>(channels);
    Splits::roots(senders, size, size, random, room(nodes, size + spare_nodes));
    return size;
  }
  Count* const sizes = room(nodes, senders + spare_nodes);
  std::fill_n(sizes, senders, 0);
  Count used = 0;
  for (; senders > 0; --senders) {
    const Word channel = channels == unlimited ? used : random.below(channels);
    ++sizes[std::min<Word>(channel, used)];
    used += Count{channel >= used};
  }
  return used;
}

}  // namespace mpcta::detail::simulation
