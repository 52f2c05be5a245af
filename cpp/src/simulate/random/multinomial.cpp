#include "simulate/random/multinomial.hpp"

#include <algorithm>
#include <cstring>
#include <utility>

#include "simulate/vector/kernels/bits.hpp"

namespace mpcta::detail::simulation {
namespace {

constexpr Count most_ways = 2401;  // Seven contenders at Q = 3, and four at Q = 5, 6 or 7.
constexpr std::size_t draws_per_step = 2 * lanes, most_draws = Random::most_steps * draws_per_step;
static_assert(Multinomial::most_nodes <= most_draws);

}  // namespace

Multinomial::Multinomial(Count branching, const Routines& routines)
    : routines_(routines), branching_(branching) {
  if (branching > sizeof(Word) || (branching & (branching - 1)) == 0) return;
  table_.reserve(std::size_t{2} * most_ways);
  table_.push_back(0);
  for (Count& part = index_.largest; index_.ways[part] * branching <= most_ways; ++part) {
    const Count first = index_.first[part], ways = index_.ways[part];
    index_.first[part + 1] = first + ways;
    index_.ways[part + 1] = ways * branching;
    for (Count child = 0; child < branching; ++child) {
      for (Count way = 0; way < ways; ++way)
        table_.push_back(table_[first + way] + (Word{1} << 8 * child));
    }
  }
}

// Draws the place in the table of the next part of each of up to `most_draws` nodes.
void Multinomial::pick(const Byte* nodes, std::size_t size, Random& random, Count* places) const {
  const Word* const bits = random.draw((size + draws_per_step - 1) / draws_per_step);
  if (routines_.pick(index_, nodes, size, bits, places)) return;
  for (std::size_t node = 0; node < size; ++node) {
    const Count part = std::min<Count>(nodes[node], index_.largest);
    const auto drawn = static_cast<Count>(bits[node / 2] >> 32 * (node % 2));
    places[node] = index_.first[part] + random.below(index_.ways[part], drawn);
  }
}

void Multinomial::draw(const Byte* nodes, std::size_t size, Random& random, Byte* children) const {
  if (table_.empty()) return draw_singly(nodes, size, random, children);
  draw_from_table(nodes, size, random, children);
}

// Each round draws one part of every node that still has contenders. Most need only the first.
void Multinomial::draw_from_table(const Byte* nodes, std::size_t size, Random& random,
                                  Byte* children) const {
  constexpr std::size_t padded = most_nodes + 2 * group;
  const Word* const table = table_.data();
  const Count branching = branching_;
  const auto largest = static_cast<Byte>(index_.largest);
  std::array<Count, padded> places;
  std::array<Word, padded / group> few, many;
  pick(nodes, size, random, places.data());
  routines_.mark(nodes, groups_for(size), largest, few.data(), many.data());
  if (routines_.count(many.data(), 0, size) == 0) {
#pragma GCC unroll 4
    for (std::size_t node = 0; node < size; ++node) {
      std::memcpy(children + node * branching, table + places[node], sizeof(Word));
    }
    return;
  }

  std::array<Word, most_nodes> counts;
#pragma GCC unroll 4
  for (std::size_t node = 0; node < size; ++node) counts[node] = table[places[node]];
  std::array<Count, most_nodes> waiting;
  std::array<Byte, padded> left;  // Their contenders.
  std::size_t unfinished = 0;
  for (std::size_t first = 0; first < size; first += group) {
    for_each_one(many[first / group],
                 [&](Word node) { waiting[unfinished++] = static_cast<Count>(first + node); });
  }
  routines_.pack(nodes, groups_for(size), many.data(), left.data());
  while (unfinished > 0) {
    const std::size_t groups = groups_for(unfinished);
    std::fill_n(&left[unfinished], group, largest);
    for (std::size_t index = 0; index < groups * group; ++index) left[index] -= largest;
    pick(left.data(), unfinished, random, places.data());
#pragma GCC unroll 4
    for (std::size_t index = 0; index < unfinished; ++index)
      counts[waiting[index]] += table[places[index]];

    routines_.mark(left.data(), groups, largest, few.data(), many.data());
    if (routines_.count(many.data(), 0, unfinished) == unfinished) continue;
    routines_.pack(left.data(), groups, many.data(), left.data());
    unfinished = 0;
    for (std::size_t first = 0; first < groups * group; first += group) {
      for_each_one(many[first / group],
                   [&](Word index) { waiting[unfinished++] = waiting[first + index]; });
    }
  }
#pragma GCC unroll 4
  for (std::size_t node = 0; node < size; ++node) {
    std::memcpy(children + node * branching, &counts[node], sizeof(Word));
  }
}

// The contenders of many nodes stand in one line, and the first of each node steps to its frame.
void Multinomial::draw_singly(const Byte* nodes, std::size_t size, Random& random,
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

void Multinomial::draw(Count node, Random& random, Count* children) const {
  std::fill_n(children, branching_, 0);
  if (table_.empty()) return random.scatter(node, children, branching_);
  const auto unpack = [&](Word counts) {
    for (Count child = 0; child < branching_; ++child, counts >>= 8)
      children[child] += counts & 0xff;
  };
  const Count odd = node % index_.largest;
  unpack(table_[index_.first[odd] + random.below_count(index_.ways[odd])]);
  std::array<Byte, most_draws> full;
  std::array<Count, most_draws> places;
  for (std::size_t left = node / index_.largest, some = 0; left > 0; left -= some) {
    some = std::min(left, most_draws);
    std::fill_n(full.begin(), groups_for(some) * group, index_.largest);
    pick(full.data(), some, random, places.data());
    for (std::size_t first = 0; first < some; first += 32) {  // Before a byte can overflow.
      Word counts = 0;
      for (std::size_t part = first; part < std::min(first + 32, some); ++part)
        counts += table_[places[part]];
      unpack(counts);
    }
  }
}

}  // namespace mpcta::detail::simulation
