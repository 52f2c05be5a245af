// The portable kernel, and the definition of what the others compute.
//
// Its loops over a group are plain arithmetic on bytes, which compilers turn into the vector code
// that every processor has. No branch depends on a node.
#include <cstring>

#include "simulate/vector/kernels/arrange.hpp"
#include "simulate/vector/kernels/batched.hpp"
#include "simulate/vector/kernels/hear.hpp"
#include "simulate/vector/kernels/pick.hpp"
#include "simulate/vector/kernels/routines.hpp"
#include "simulate/vector/kernels/walk.hpp"

namespace mpcta::detail::simulation {
namespace {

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

// As many low bits as `size` says, modulo eight.
Byte low_bits_of(Byte size) {
  const auto all_if = [](bool condition) { return static_cast<Byte>(condition ? 0xff : 0); };
  Byte mask = size & 1;
  mask |= static_cast<Byte>(mask << 2 | 0x03) & all_if((size & 2) != 0);
  return mask | (static_cast<Byte>(mask << 4 | 0x0f) & all_if((size & 4) != 0));
}

Byte ones_of_byte(Byte byte) {
  byte -= byte >> 1 & 0x55;
  byte = (byte & 0x33) + (byte >> 2 & 0x33);
  return (byte + (byte >> 4)) & 0x0f;
}

Byte halve(const Byte* nodes, std::size_t groups, unsigned rounds, const Word* coins,
           Byte* children) {
  Byte largest[group] = {};
  for (; groups > 0; --groups, nodes += group, children += 2 * group) {
    // A node has some full rounds of eight coins, and then one with the `rest`.
    Byte sizes[group], full[group], rest[group], heads[group];
    for (std::size_t node = 0; node < group; ++node) {
      sizes[node] = nodes[node];
      full[node] = nodes[node] / 8;
      rest[node] = low_bits_of(nodes[node]);
      heads[node] = 0;
    }
    for (Byte round = 0; round < rounds; ++round, coins += lanes) {
      const auto* const bytes = reinterpret_cast<const Byte*>(coins);
      for (std::size_t node = 0; node < group; ++node) {
        const Byte whole =
            static_cast<std::int8_t>(full[node]) > static_cast<std::int8_t>(round) ? 0xff : 0;
        heads[node] += ones_of_byte(bytes[node] & (whole | rest[node]));
        rest[node] &= whole;
      }
    }
    for (std::size_t node = 0; node < group; ++node) {
      const auto tails = static_cast<Byte>(sizes[node] - heads[node]);
      children[2 * node] = heads[node];
      children[2 * node + 1] = tails;
      const Byte larger = heads[node] > tails ? heads[node] : tails;
      largest[node] = larger > largest[node] ? larger : largest[node];
    }
  }
  Byte most = 0;
  for (const Byte candidate : largest) most = candidate > most ? candidate : most;
  return most;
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

const Routines portable_routines{draw, count, halve,   pick,    mark,  pack, sift,
                                 walk, queue, batched, arrange, tally, hear};

}  // namespace mpcta::detail::simulation
