// The portable kernel, and the definition of what the others compute.
//
// A word is a vector of eight one-byte nodes: masks and population counts are plain arithmetic on
// it, and no branch depends on a node.
#include <cstring>

#include "simulate/arrange.hpp"
#include "simulate/routines.hpp"
#include "simulate/walk.hpp"

namespace mpcta::detail::simulation {
namespace {

constexpr Word each_byte = 0x0101010101010101;

void draw(Generators& generators, std::size_t steps, Word* words) {
  for (std::size_t lane = 0; lane < lanes; ++lane) {
    Word a = generators.a[lane], b = generators.b[lane], c = generators.c[lane];
    const Word counter = generators.counter;
    for (std::size_t step = 0; step < steps; ++step) {
      const Word word = a + b + counter + step;
      a = b ^ (b >> 11);
      b = c + (c << 3);
      c = (c << 24 | c >> 40) + word;
      words[step * lanes + lane] = word;
    }
    generators.a[lane] = a, generators.b[lane] = b, generators.c[lane] = c;
  }
  generators.counter += steps;
}

// 0xff in each byte whose lowest bit is set.
Word spread(Word word) { return (word & each_byte) * 0xff; }

// In each byte, as many low bits as that byte of `sizes` says, modulo eight.
Word low_bits_of_bytes(Word sizes) {
  Word mask = sizes & each_byte;
  mask |= (mask << 2 | 0x03 * each_byte) & spread(sizes >> 1);
  return mask | ((mask << 4 | 0x0f * each_byte) & spread(sizes >> 2));
}

Word ones_of_bytes(Word word) {
  word -= (word >> 1) & 0x55 * each_byte;
  word = (word & 0x33 * each_byte) + ((word >> 2) & 0x33 * each_byte);
  return (word + (word >> 4)) & 0x0f * each_byte;
}

Byte halve(const Byte* nodes, std::size_t groups, unsigned rounds, const Word* coins,
           Byte* children) {
  Byte largest = 0;
  for (; groups > 0; --groups, nodes += group, children += 2 * group) {
    // The top bit of a byte of `full` is set until the round after the node's last full one.
    Word full[lanes], partial[lanes], heads[lanes] = {};
    for (std::size_t lane = 0; lane < lanes; ++lane) {
      const Word sizes = load_word(nodes + 8 * lane);
      full[lane] = ((sizes >> 3) & 0x1f * each_byte) + 0x80 * each_byte;
      partial[lane] = low_bits_of_bytes(sizes);
    }
    for (unsigned round = 0; round < rounds; ++round, coins += lanes) {
      for (std::size_t lane = 0; lane < lanes; ++lane) {
        full[lane] -= each_byte;
        const Word whole = spread(full[lane] >> 7);
        heads[lane] += ones_of_bytes(coins[lane] & (whole | partial[lane]));
        partial[lane] &= whole;
      }
    }
    Byte first[group], sizes[group];
    std::memcpy(first, heads, group);
    std::memcpy(sizes, nodes, group);
    for (std::size_t node = 0; node < group; ++node) {
      const auto second = static_cast<Byte>(sizes[node] - first[node]);
      children[2 * node] = first[node];
      children[2 * node + 1] = second;
      const Byte larger = first[node] > second ? first[node] : second;
      largest = larger > largest ? larger : largest;
    }
  }
  return largest;
}

void mark(const Byte* nodes, std::size_t groups, Byte capacity, Word* within, Word* beyond) {
  const auto gather = [](const Byte* flags) {
    return static_cast<Byte>((load_word(flags) * 0x0102040810204080) >> 56);
  };
  auto *within_bytes = reinterpret_cast<Byte*>(within),
       *beyond_bytes = reinterpret_cast<Byte*>(beyond);
  for (; groups > 0; --groups, nodes += group) {
    Byte few[group], many[group];
    for (std::size_t node = 0; node < group; ++node) {
      few[node] = static_cast<Byte>(nodes[node] - 1) < capacity;
      many[node] = nodes[node] > capacity;
    }
    for (std::size_t node = 0; node < group; node += 8) {
      *within_bytes++ = gather(few + node);
      *beyond_bytes++ = gather(many + node);
    }
  }
}

// Packing eight nodes moves each chosen one down by 1, 2 and 4 places in turn, or not.
struct Packing {
  Word chosen = 0, moves[3] = {};
};
struct Packings {
  Packing of[256] = {};
  constexpr Packings() {
    for (unsigned mask = 0; mask < 256; ++mask) {
      for (unsigned node = 0, gaps = 0; node < 8; gaps += 1 - (mask >> node++ & 1)) {
        if ((mask >> node & 1) == 0) continue;
        of[mask].chosen |= Word{0xff} << 8 * node;
        for (unsigned turn = 0, place = node; turn < 3; place -= gaps & 1U << turn++) {
          if ((gaps >> turn & 1) != 0) of[mask].moves[turn] |= Word{0xff} << 8 * place;
        }
      }
    }
  }
};

struct OnesOfByte {
  Byte of[256] = {};
  constexpr OnesOfByte() {
    for (int byte = 1; byte < 256; ++byte) of[byte] = static_cast<Byte>(of[byte / 2] + byte % 2);
  }
};
constexpr OnesOfByte ones_in;

std::size_t pack(const Byte* nodes, std::size_t groups, const Word* chosen, Byte* kept) {
  static constexpr Packings packings;
  const auto* masks = reinterpret_cast<const Byte*>(chosen);
  std::size_t size = 0;
  for (std::size_t index = 0; index < groups * lanes; ++index) {
    const Byte mask = masks[index];
    const Packing& packing = packings.of[mask];
    Word packed = load_word(nodes + 8 * index) & packing.chosen;
    for (unsigned turn = 0; turn < 3; ++turn) {
      const Word moved = packed & packing.moves[turn];
      packed = (packed ^ moved) | moved >> (8U << turn);
    }
    std::memcpy(kept + size, &packed, sizeof packed);
    size += ones_in.of[mask];
  }
  return size;
}

std::size_t sift(const Byte* nodes, std::size_t groups, Word* successes, Word* collisions,
                 Byte* kept) {
  mark(nodes, groups, 1, successes, collisions);
  return pack(nodes, groups, collisions, kept);
}

Word tally(const Byte* slot_bits, Word slots, Word channels, Word tail, Word total,
           const Columns& columns) {
  const auto [tails, squares, products] = columns;
  Word sum = 0;
  for (Word start = 0; start < slots; start += 8, slot_bits += channels) {
    Word bits = load_word(slot_bits);
    for (Word slot = start; slot < start + 8; ++slot, bits >>= channels) {
      sum += tail;
      tails[slot] += tail;
      squares[slot] += tail * tail;
      if (products != nullptr) products[slot] += tail * total;
      tail -= ones_in.of[low_bits(bits, channels)];
    }
  }
  return sum;
}

}  // namespace

const Routines portable_routines{draw, count, halve, mark, pack, sift, walk, queue, arrange, tally};

}  // namespace mpcta::detail::simulation
