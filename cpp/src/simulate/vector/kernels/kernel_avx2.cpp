// The AVX2 kernel: 32 one-byte nodes to a vector.
//
// Byte shuffles are its table look-ups. They give each node its mask of coins, count the heads by
// nibbles, and pack the collisions of eight nodes at a time.
#ifdef MPCTA_X86_KERNELS

#include <immintrin.h>

#include "simulate/vector/kernels/arrange.hpp"
#include "simulate/vector/kernels/batched.hpp"
#include "simulate/vector/kernels/hear.hpp"
#include "simulate/vector/kernels/pick.hpp"
#include "simulate/vector/kernels/routines.hpp"
#include "simulate/vector/kernels/walk.hpp"

namespace mpcta::detail::simulation {
namespace {

using Vector = __m256i;

Vector load(const void* from) { return _mm256_loadu_si256(static_cast<const Vector*>(from)); }
void store(void* to, Vector value) { _mm256_storeu_si256(static_cast<Vector*>(to), value); }
Vector words_of(Word word) { return _mm256_set1_epi64x(static_cast<long long>(word)); }
void add_to(Word* words, Vector value) { store(words, _mm256_add_epi64(load(words), value)); }

Vector look_up(Word low, Word high, Vector indices) {
  const auto first = static_cast<long long>(low), second = static_cast<long long>(high);
  return _mm256_shuffle_epi8(_mm256_setr_epi64x(first, second, first, second), indices);
}

Vector ones_of_bytes(Vector bytes) {
  const auto ones_of_nibbles = [](Vector nibbles) {
    return look_up(0x0302020102010100, 0x0403030203020201, nibbles & _mm256_set1_epi8(0x0f));
  };
  return _mm256_add_epi8(ones_of_nibbles(bytes), ones_of_nibbles(_mm256_srli_epi16(bytes, 4)));
}

void draw(Generators& generators, std::size_t steps, Word* words) {
  Vector a[2] = {load(generators.a), load(generators.a + 4)};
  Vector b[2] = {load(generators.b), load(generators.b + 4)};
  Vector c[2] = {load(generators.c), load(generators.c + 4)};
  const Vector rotate_24 = _mm256_setr_epi64x(0x0403020100070605, 0x0c0b0a09080f0e0d,
                                              0x0403020100070605, 0x0c0b0a09080f0e0d);
  Vector counter = words_of(generators.counter);
  generators.counter += steps;
  for (; steps > 0; --steps, words += lanes) {
    for (std::size_t half = 0; half < 2; ++half) {
      const Vector word = _mm256_add_epi64(_mm256_add_epi64(a[half], counter), b[half]);
      a[half] = b[half] ^ _mm256_srli_epi64(b[half], 11);
      b[half] = _mm256_add_epi64(c[half], _mm256_slli_epi64(c[half], 3));
      c[half] = _mm256_add_epi64(_mm256_shuffle_epi8(c[half], rotate_24), word);
      store(words + 4 * half, word);
    }
    counter = _mm256_add_epi64(counter, words_of(1));
  }
  for (std::size_t half = 0; half < 2; ++half) {
    store(generators.a + 4 * half, a[half]);
    store(generators.b + 4 * half, b[half]);
    store(generators.c + 4 * half, c[half]);
  }
}

Byte largest_byte(Vector bytes) {
  __m128i most = _mm_max_epu8(_mm256_castsi256_si128(bytes), _mm256_extracti128_si256(bytes, 1));
  most = _mm_max_epu8(most, _mm_srli_si128(most, 8));
  most = _mm_max_epu8(most, _mm_srli_si128(most, 4));
  most = _mm_max_epu8(most, _mm_srli_si128(most, 2));
  return static_cast<Byte>(_mm_cvtsi128_si32(_mm_max_epu8(most, _mm_srli_si128(most, 1))));
}

Byte halve(const Byte* nodes, std::size_t groups, unsigned rounds, const Word* coins,
           Byte* children) {
  const Vector eight = _mm256_set1_epi8(8);
  Vector largest = _mm256_setzero_si256();
  for (; groups > 0; --groups, nodes += group) {
    const Vector sizes[2] = {load(nodes), load(nodes + 32)};
    Vector left[2] = {sizes[0], sizes[1]}, heads[2] = {};
    for (unsigned round = 0; round < rounds; ++round, coins += lanes) {
      for (std::size_t half = 0; half < 2; ++half) {
        const Vector mask = look_up(0x7f3f1f0f07030100, 0xff, _mm256_min_epu8(left[half], eight));
        heads[half] = _mm256_add_epi8(heads[half], ones_of_bytes(load(coins + 4 * half) & mask));
        left[half] = _mm256_subs_epu8(left[half], eight);
      }
    }
    for (std::size_t half = 0; half < 2; ++half, children += group) {
      const Vector tails = _mm256_sub_epi8(sizes[half], heads[half]);
      largest = _mm256_max_epu8(largest, _mm256_max_epu8(heads[half], tails));
      const Vector low = _mm256_unpacklo_epi8(heads[half], tails);
      const Vector high = _mm256_unpackhi_epi8(heads[half], tails);
      store(children, _mm256_permute2x128_si256(low, high, 0x20));
      store(children + 32, _mm256_permute2x128_si256(low, high, 0x31));
    }
  }
  return largest_byte(largest);
}

void mark(const Byte* nodes, std::size_t groups, Byte capacity, Word* within, Word* beyond) {
  const Vector zero = _mm256_setzero_si256(), most = _mm256_set1_epi8(static_cast<char>(capacity));
  const auto zeros = [&](Vector low, Vector high) {
    return Word{static_cast<Count>(_mm256_movemask_epi8(_mm256_cmpeq_epi8(low, zero)))} |
           Word{static_cast<Count>(_mm256_movemask_epi8(_mm256_cmpeq_epi8(high, zero)))} << 32;
  };
  for (std::size_t index = 0; index < groups; ++index, nodes += group) {
    const Vector low = load(nodes), high = load(nodes + 32);
    const Word few = zeros(_mm256_subs_epu8(low, most), _mm256_subs_epu8(high, most));
    within[index] = few ^ zeros(low, high);
    beyond[index] = ~few;
  }
}

std::size_t pack(const Byte* nodes, std::size_t groups, const Word* chosen, Byte* kept) {
  const auto eight_bytes = [](const void* from) {
    return _mm_loadl_epi64(static_cast<const __m128i*>(from));
  };
  const auto* masks = reinterpret_cast<const Byte*>(chosen);
  Byte* end = kept;
  for (; groups > 0; --groups, nodes += group, masks += lanes) {
    __m128i packed[lanes];
    Word sizes[lanes];
    for (std::size_t lane = 0; lane < lanes; ++lane) {
      const Word mask = masks[lane];
      packed[lane] = _mm_shuffle_epi8(
          eight_bytes(nodes + 8 * lane),
          _mm_loadu_si128(reinterpret_cast<const __m128i*>(&ones_of.places[mask])));
      sizes[lane] = ones(mask);
    }
    for (std::size_t lane = 0; lane < lanes; end += sizes[lane++])
      _mm_storeu_si64(end, packed[lane]);
  }
  return static_cast<std::size_t>(end - kept);
}

std::size_t sift(const Byte* nodes, std::size_t groups, Word* successes, Word* collisions,
                 Byte* kept) {
  mark(nodes, groups, 1, successes, collisions);
  return pack(nodes, groups, collisions, kept);
}

// A word holds eight slots. `done_before(word, half)` gives the successes before four of them.
template <class Done>
Word tally_with(const Byte* slot_bits, Word slots, Word channels, Word tail, Word total,
                const Columns& columns, Done done_before) {
  const auto [tails, squares, products] = columns;
  const Word eight_slots = ~Word{0} >> (64 - 8 * channels);
  Vector sums = _mm256_setzero_si256();
  for (Word slot = 0; slot < slots; slot_bits += channels) {
    const Word bits = load_word(slot_bits);
    for (std::size_t half = 0; half < 2; ++half, slot += 4) {
      const Vector left = _mm256_sub_epi64(words_of(tail), done_before(bits, half));
      sums = _mm256_add_epi64(sums, left);
      add_to(tails + slot, left);
      add_to(squares + slot, _mm256_mul_epu32(left, left));
      if (products != nullptr) add_to(products + slot, _mm256_mul_epu32(left, words_of(total)));
    }
    tail -= ones(bits & eight_slots);
  }
  return static_cast<Word>(sums[0] + sums[1] + sums[2] + sums[3]);
}

Word tally(const Byte* slot_bits, Word slots, Word channels, Word tail, Word total,
           const Columns& columns) {
  if (channels == 1) {
    return tally_with(slot_bits, slots, 1, tail, total, columns, [](Word bits, std::size_t half) {
      const auto* before = reinterpret_cast<const Byte*>(&ones_of.before[bits & 0xff]);
      int four = 0;
      std::memcpy(&four, before + 4 * half, sizeof four);
      return _mm256_cvtepu8_epi64(_mm_cvtsi32_si128(four));
    });
  }
  // Each lane masks the slots before its own, and counts their successes.
  if (channels == 8) {
    return tally_with(slot_bits, slots, 8, tail, total, columns, [](Word bits, std::size_t half) {
      static constexpr Word before[8] = {
          0, 0xff, 0xffff, 0xffffff, 0xffffffff, 0xffffffffff, 0xffffffffffff, 0xffffffffffffff};
      return _mm256_sad_epu8(ones_of_bytes(words_of(bits)) & load(before + 4 * half),
                             _mm256_setzero_si256());
    });
  }
  Vector low[2], high[2];
  for (Word half = 0; half < 2; ++half) {
    const Vector places = _mm256_add_epi64(words_of(4 * half), _mm256_setr_epi64x(0, 1, 2, 3));
    const Vector before =
        ~_mm256_sllv_epi64(words_of(~Word{0}), _mm256_mul_epu32(places, words_of(channels)));
    low[half] = before & _mm256_set1_epi8(0x0f);
    high[half] = _mm256_srli_epi16(before, 4) & _mm256_set1_epi8(0x0f);
  }
  return tally_with(
      slot_bits, slots, channels, tail, total, columns, [&](Word bits, std::size_t half) {
        // Four plus the ones of one nibble, less four minus those of the other.
        const Vector lows = words_of(bits) & low[half],
                     highs = _mm256_srli_epi64(words_of(bits), 4) & high[half];
        return _mm256_sad_epu8(look_up(0x0706060506050504, 0x0807070607060605, lows),
                               look_up(0x0102020302030304, 0x0001010201020203, highs));
      });
}

}  // namespace

const Routines avx2_routines{draw, count, halve,   pick,    mark,  pack, sift,
                             walk, queue, batched, arrange, tally, hear};

}  // namespace mpcta::detail::simulation

#endif
