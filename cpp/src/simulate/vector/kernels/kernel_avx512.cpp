// The AVX-512 kernel: a group of 64 one-byte nodes is one vector, and a step of coins another.
//
// Counting the heads of each node and packing the collisions take one instruction each. The tests
// also compile this file over emulated intrinsics, to check it on processors that cannot run it.
#if defined(MPCTA_X86_KERNELS) || defined(MPCTA_EMULATED_INTRINSICS)

#ifndef MPCTA_EMULATED_INTRINSICS
#ifndef __clang__  // GCC 12 warns about its own header: GCC bug 105593.
#pragma GCC diagnostic ignored "-Wuninitialized"
#pragma GCC diagnostic ignored "-Wmaybe-uninitialized"
#endif
#include <immintrin.h>
#endif

#include "simulate/vector/kernels/arrange.hpp"
#include "simulate/vector/kernels/batched.hpp"
#include "simulate/vector/kernels/hear.hpp"
#include "simulate/vector/kernels/pick.hpp"
#include "simulate/vector/kernels/routines.hpp"
#include "simulate/vector/kernels/walk.hpp"

namespace mpcta::detail::simulation {
namespace {

using Vector = __m512i;

Vector load(const void* from) { return _mm512_loadu_si512(from); }
void store(void* to, Vector value) { _mm512_storeu_si512(to, value); }
Vector words_of(Word word) { return _mm512_set1_epi64(static_cast<long long>(word)); }
void add_to(Word* words, Vector value) { store(words, _mm512_add_epi64(load(words), value)); }

void draw(Generators& generators, std::size_t steps, Word* words) {
  Vector a = load(generators.a), b = load(generators.b), c = load(generators.c);
  Vector counter = words_of(generators.counter);
  generators.counter += steps;
  for (; steps > 0; --steps, words += lanes) {
    const Vector word = _mm512_add_epi64(_mm512_add_epi64(a, counter), b);
    a = _mm512_xor_si512(b, _mm512_srli_epi64(b, 11));
    b = _mm512_add_epi64(c, _mm512_slli_epi64(c, 3));
    c = _mm512_add_epi64(_mm512_rol_epi64(c, 24), word);
    counter = _mm512_add_epi64(counter, words_of(1));
    store(words, word);
  }
  store(generators.a, a);
  store(generators.b, b);
  store(generators.c, c);
}

struct Tables {
  Byte low_bits[group] = {};   // For up to eight contenders, a mask with a bit for each.
  Byte weave[2 * group] = {};  // Takes bytes from two vectors in turn.
  constexpr Tables() {
    for (unsigned size = 0; size <= 8; ++size) low_bits[size] = static_cast<Byte>((1U << size) - 1);
    for (unsigned child = 0; child < 2 * group; ++child) {
      weave[child] = static_cast<Byte>(child / 2 + child % 2 * group);
    }
  }
};

Byte halve(const Byte* nodes, std::size_t groups, unsigned rounds, const Word* coins,
           Byte* children) {
  static constexpr Tables tables;
  const Vector masks = load(tables.low_bits), eight = _mm512_set1_epi8(8);
  const Vector low = load(tables.weave), high = load(tables.weave + group);
  Vector largest = _mm512_setzero_si512();
  for (; groups > 0; --groups, nodes += group, children += 2 * group) {
    const Vector sizes = load(nodes);
    Vector left = sizes, heads = _mm512_setzero_si512();
    for (unsigned round = 0; round < rounds; ++round, coins += lanes) {
      const Vector mask = _mm512_permutexvar_epi8(_mm512_min_epu8(left, eight), masks);
      heads = _mm512_add_epi8(heads, _mm512_popcnt_epi8(_mm512_and_si512(load(coins), mask)));
      left = _mm512_subs_epu8(left, eight);
    }
    const Vector tails = _mm512_sub_epi8(sizes, heads);
    largest = _mm512_max_epu8(largest, _mm512_max_epu8(heads, tails));
    store(children, _mm512_permutex2var_epi8(heads, low, tails));
    store(children + group, _mm512_permutex2var_epi8(heads, high, tails));
  }
  Byte candidates[group], most = 0;
  store(candidates, largest);
  for (const Byte candidate : candidates) most = candidate > most ? candidate : most;
  return most;
}

void mark(const Byte* nodes, std::size_t groups, Byte capacity, Word* within, Word* beyond) {
  const Vector zero = _mm512_setzero_si512(), most = _mm512_set1_epi8(static_cast<char>(capacity));
  for (std::size_t index = 0; index < groups; ++index, nodes += group) {
    const Vector sizes = load(nodes);
    const Word many = _mm512_cmpgt_epu8_mask(sizes, most);
    within[index] = _mm512_cmpgt_epu8_mask(sizes, zero) ^ many;
    beyond[index] = many;
  }
}

std::size_t pack(const Byte* nodes, std::size_t groups, const Word* chosen, Byte* kept) {
  std::size_t size = 0;
  for (std::size_t index = 0; index < groups; ++index, nodes += group) {
    const Vector sizes = load(nodes);
    const Word mask = chosen[index];
    // Packed in a register: straight to memory, it is very slow on Zen 4.
    store(kept + size, _mm512_mask_compress_epi8(sizes, mask, sizes));
    size += ones(mask);
  }
  return size;
}

std::size_t sift(const Byte* nodes, std::size_t groups, Word* successes, Word* collisions,
                 Byte* kept) {
  mark(nodes, groups, 1, successes, collisions);
  return pack(nodes, groups, collisions, kept);
}

// A word holds eight slots. Each lane masks the slots before its own and counts their successes.
Word tally(const Byte* slot_bits, Word slots, Word channels, Word tail, Word total,
           const Columns& columns) {
  const auto [tails, squares, products] = columns;
  const Vector starts =
      _mm512_mul_epu32(_mm512_set_epi64(7, 6, 5, 4, 3, 2, 1, 0), words_of(channels));
  const Vector before = _mm512_sub_epi64(_mm512_sllv_epi64(words_of(1), starts), words_of(1));
  const Word eight_slots = ~Word{0} >> (64 - 8 * channels);
  Vector sums = _mm512_setzero_si512();
  for (Word slot = 0; slot < slots; slot += 8, slot_bits += channels) {
    const Word bits = load_word(slot_bits);
    const Vector done = _mm512_popcnt_epi64(_mm512_and_si512(words_of(bits), before));
    const Vector left = _mm512_sub_epi64(words_of(tail), done);
    sums = _mm512_add_epi64(sums, left);
    add_to(tails + slot, left);
    add_to(squares + slot, _mm512_mul_epu32(left, left));
    if (products != nullptr) add_to(products + slot, _mm512_mul_epu32(left, words_of(total)));
    tail -= ones(bits & eight_slots);
  }
  Word parts[lanes], sum = 0;
  store(parts, sums);
  for (const Word part : parts) sum += part;
  return sum;
}

}  // namespace

const Routines avx512_routines{draw, count, halve,   pick,    mark,  pack, sift,
                               walk, queue, batched, arrange, tally, hear};

}  // namespace mpcta::detail::simulation

#endif
