// The random bits of one block of runs.
#pragma once

#include <array>
#include <cstddef>

#include "simulate/routines.hpp"
#include "support/job.hpp"

namespace mpcta::detail::simulation {

/// All long work draws bits, so this is also where a call notices that it is to end.
class Stream {
 public:
  static constexpr std::size_t most_steps = 128;

  /// No two pairs of `seed` and `block` ever share a generator's state.
  Stream(Word seed, Word block, const Routines& routines, Job& job);

  /// Up to `most_steps` steps of fresh words, which last until the next `draw` or `heads`.
  const Word* draw(std::size_t steps);

  /// The heads among so many coins.
  Word heads(Word coins);

  Word next() {
    const Word low = next_half();
    return low | Word{next_half()} << 32;
  }

  /// Exactly uniform below `bound`, by Lemire's multiplication with rejection.
  Count below(Count bound) {
    for (;;) {
      const Word product = Word{next_half()} * bound;
      const auto rest = static_cast<Count>(product);
      if (rest >= bound || rest >= (Count{0} - bound) % bound) {
        return static_cast<Count>(product >> 32);
      }
    }
  }

  /// The same for a bound of any size.
  Word below_wide(Word bound);

  /// The steps drawn so far.
  Word steps() const { return generators_.counter - 1; }

 private:
  static constexpr std::size_t spare_steps = 16;

  Count next_half() {
    if (used_ == halves_.size()) refill();
    return halves_[used_++];
  }
  void refill();
  void fill(std::size_t steps, Word* words);

  // Filled before they are read. `Routines::count` may read one word too many.
  alignas(64) std::array<Word, (most_steps + 1) * lanes> words_;
  std::array<Count, 2 * spare_steps * lanes> halves_;
  std::size_t used_ = halves_.size();
  Generators generators_{};
  const Routines& routines_;
  Job& job_;
};

}  // namespace mpcta::detail::simulation
