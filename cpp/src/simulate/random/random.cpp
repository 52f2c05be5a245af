#include "simulate/random/random.hpp"

namespace mpcta::detail::simulation {
namespace {

constexpr Word steps_between_polls = Word{1} << 13;

// The output function of SplitMix64, which maps words one to one.
Word mix(Word word) {
  word += 0x9e3779b97f4a7c15;
  word = (word ^ (word >> 30)) * 0xbf58476d1ce4e5b9;
  word = (word ^ (word >> 27)) * 0x94d049bb133111eb;
  return word ^ (word >> 31);
}

}  // namespace

const Routines& routines_of([[maybe_unused]] Kernel kernel) {
#ifdef MPCTA_X86_KERNELS
  if (kernel == Kernel::avx512) return avx512_routines;
  if (kernel == Kernel::avx2) return avx2_routines;
#endif
  return portable_routines;
}

Random::Random(Word seed, Word block, const Routines& routines, Job& job)
    : routines_(routines), job_(job) {
  for (std::size_t lane = 0; lane < lanes; ++lane) {
    generators_.a[lane] = mix(seed);
    generators_.b[lane] = mix(generators_.a[lane] + block * lanes + lane);
    generators_.c[lane] = mix(generators_.b[lane]);
  }
  generators_.counter = 1;
  draw(12);  // SFC64's own warm-up.
}

void Random::fill(std::size_t steps, Word* words) {
  if (generators_.counter % steps_between_polls + steps >= steps_between_polls) job_.advance();
  routines_.draw(generators_, steps, words);
}

const Word* Random::draw(std::size_t steps) {
  fill(steps, words_.data());
  words_[steps * lanes] = 0;
  return words_.data();
}

Word Random::heads(Word coins) {
  constexpr Word per_step = 64 * lanes;
  Word sum = 0;
  while (coins > 0) {
    const Word some = std::min<Word>(coins, most_steps * per_step);
    sum += routines_.count(draw((some + per_step - 1) / per_step), 0, some);
    coins -= some;
  }
  return sum;
}

void Random::scatter(Count contenders, Count* nodes, Count size) {
  for_each(contenders,
           [this, nodes, size](std::size_t, Count bits) { ++nodes[below(size, bits)]; });
}

Count Random::below_or_redraw(Count bound, Word product) {
  const Count surplus = (Count{0} - bound) % bound;
  while (static_cast<Count>(product) < surplus) product = (next() >> 32) * bound;
  return static_cast<Count>(product >> 32);
}

Word Random::below(Word bound) {
  if (bound < Word{1} << 28) return below(static_cast<Count>(bound), static_cast<Count>(next()));
  for (;;) {
    const Word word = next(), rest = word % bound;
    if (word - rest <= Word{0} - bound) return rest;  // Its run of `bound` words is complete.
  }
}

void Random::refill_batch() {
  fill(batch_.size() / lanes, batch_.data());
  batch_used_ = 0;
}

void Random::refill() {
  fill(spare_.size() / lanes, spare_.data());
  used_ = 0;
}

}  // namespace mpcta::detail::simulation
