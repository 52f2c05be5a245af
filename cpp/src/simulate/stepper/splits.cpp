#include "simulate/stepper/splits.hpp"

#include <algorithm>
#include <cstring>

#include "model/options.hpp"
#include "simulate/stepper/receiver.hpp"
#include "support/in_fours.hpp"
#include "support/room.hpp"

namespace mpcta::detail::simulation {

Splits::Splits(const Tree& tree)
    : branching_(static_cast<Count>(tree.branching)),
      chances_among_rest_(child_chances(tree)),
      children_(chances_among_rest_) {
  if (branching_ <= FrameTable::most_children) frames_.emplace(chances_among_rest_);
  double rest = 0;
  for (auto chance = chances_among_rest_.rbegin(); chance != chances_among_rest_.rend(); ++chance) {
    rest += *chance;
    *chance /= rest;
  }
  for (Count index = 0; index + 1 < branching_ && frames_; ++index) {
    tables_.emplace_back(chances_among_rest_[index]);
  }
}

void Splits::frames(const Count* collisions, Count size, Random& random, Count* children) const {
  const std::size_t branching = branching_;
  if (!frames_) {  // With many children, a draw for each contender is quicker.
    std::fill_n(children, size * branching, 0);
    for (const Count* node = collisions; node != collisions + size; ++node, children += branching) {
      for (Count left = *node; left > 0; --left) ++children[children_.pick(random.next())];
    }
    return;
  }
  const FrameTable& table = *frames_;
  const Count largest = table.largest();
  constexpr Count at_once = Random::most_words / 2;
  for (const Count* const end = collisions + size; collisions != end;) {
    const auto some = static_cast<Count>(std::min<std::ptrdiff_t>(end - collisions, at_once));
    const Word* const words = random.words(some);
    Word larger = 0;
    in_fours(
        some,
        [&](Count node) {
          larger |= Word{collisions[node] > largest} << node;
          return table.pick(std::min(collisions[node], largest), words[node]);
        },
        [&](Count node, const Count* frame) {
          constexpr std::size_t half = FrameTable::most_children / 2;
          std::memcpy(children + node * branching, frame, half * sizeof(Count));
          if (branching > half)
            std::memcpy(children + node * branching + half, frame + half, half * sizeof(Count));
        });
    for_each_one(larger, [&](Word node) {  // The rest of their contenders choose in parts.
      for (Count left = collisions[node]; left > largest;) {
        left -= largest;
        const Count* const part = table.pick(std::min(left, largest), random.next());
        for (Count child = 0; child < branching; ++child) {
          children[node * branching + child] += part[child];
        }
      }
    });
    collisions += some, children += some * branching;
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
  random.each_below(taken, size, 0, [=](Count /*first*/, const Count* roots, Count some) {
    for (Count index = 0; index < some; ++index) ++nodes[roots[index]];
  });
}

Count occupy_channels(Count senders, Word channels, bool in_order, Random& random,
                      std::vector<Count>& nodes) {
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
  for (Count left = used; in_order && left > 1; --left) {
    std::swap(sizes[left - 1], sizes[random.below_count(left)]);
  }
  return used;
}

}  // namespace mpcta::detail::simulation
