#include "simulate/stepper/splits.hpp"

#include <algorithm>
#include <array>
#include <cstring>

#include "model/options.hpp"
#include "simulate/stepper/receiver.hpp"
#include "support/room.hpp"

namespace mpcta::detail::simulation {
namespace {

// The contenders of a large collision choose in parts that the table has, the first part by `word`.
[[gnu::noinline]] void split_in_parts(const FrameTable& table, Count contenders, Word word,
                                      Random& random, Count* children) {
  std::array<Count, FrameTable::most_children> frame{};
  for (;; word = random.next()) {
    const Count some = std::min(contenders, table.largest());
    const Count* const part = table.pick(some, word);
    for (std::size_t child = 0; child < frame.size(); ++child) frame[child] += part[child];
    contenders -= some;
    if (contenders == 0) break;
  }
  std::memcpy(children, frame.data(), sizeof frame);
}

}  // namespace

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
  for (const Count* const end = collisions + size; collisions != end;) {
    const auto some = std::min<std::size_t>(end - collisions, Random::most_words);
    const Word* word = random.words(some);
    for (const Count* const last = collisions + some; collisions != last; children += branching) {
      const Count contenders = *collisions++;
      if (contenders > largest) {
        split_in_parts(table, contenders, *word++, random, children);
      } else {
        std::memcpy(children, table.pick(contenders, *word++),
                    FrameTable::most_children * sizeof(Count));
      }
    }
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
  random.each_below(taken, size, 0, [nodes](std::size_t /*index*/, Count root) { ++nodes[root]; });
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
