// The random bits of one block of runs.
#pragma once

#include <algorithm>
#include <array>
#include <cstddef>
#include <cstring>
#include <utility>

#include "simulate/vector/kernels/routines.hpp"
#include "support/job.hpp"

namespace mpcta::detail::simulation {

const Routines& routines_of(Kernel kernel);

/// All long work draws bits, so this is also where a call notices that it is to end.
class Random {
 public:
  static constexpr std::size_t most_steps = 128, most_words = 32 * lanes;

  /// No two pairs of `seed` and `block` ever share a generator's state.
  Random(Word seed, Word block, const Routines& routines, Job& job);

  /// Up to `most_steps` steps of fresh words, which last until the next draw of whole steps.
  const Word* draw(std::size_t steps);

  /// Uniform in [0, 1), to 53 bits.
  double uniform() { return static_cast<double>(next() >> 11) * 0x1p-53; }

  /// The heads among so many coins.
  Word heads(Word coins);

  /// Calls `use(index, heads(coins[index]))` for each index below `size`, with fewer draws.
  template <class Use>
  void heads(const Count* coins, std::size_t size, Use use) {
    const auto steps_for = [&](std::size_t index) {
      return (coins[index] + 64 * lanes - 1) / (64 * lanes);
    };
    for (std::size_t index = 0; index < size;) {
      std::size_t end = index, steps = 0;
      while (end < size && steps + steps_for(end) <= most_steps) steps += steps_for(end++);
      if (end == index) {
        use(index, static_cast<Count>(heads(coins[index])));
        ++index;
        continue;
      }
      for (const Word* words = draw(steps); index < end; words += lanes * steps_for(index++)) {
        use(index, static_cast<Count>(routines_.count(words, 0, coins[index])));
      }
    }
  }

  Word next() {
    if (used_ == spare_.size()) refill();
    return spare_[used_++];
  }

  /// Up to `most_words` at once, which last until the next call of this or `each_below`.
  const Word* words(std::size_t size) {
    if (batch_used_ + size > batch_.size()) refill_batch();
    return batch_.data() + std::exchange(batch_used_, batch_used_ + size);
  }

  /// Exactly uniform below `bound`, from 32 random `bits`, by Lemire's multiplication. The rare
  /// bits that would favour one result are replaced.
  Count below(Count bound, Count bits) {
    const Word product = Word{bits} * bound;
    if (static_cast<Count>(product) < bound) return below_or_redraw(bound, product);
    return static_cast<Count>(product >> 32);
  }

  Count below_count(Count bound) { return below(bound, static_cast<Count>(next())); }

  /// Calls `use(index, bits)` with 32 random bits for each index below `size`.
  template <class Use>
  void for_each(std::size_t size, Use use) {
    constexpr std::size_t per_step = 2 * lanes;
    for (std::size_t first = 0; first < size; first += most_steps * per_step) {
      const std::size_t some = std::min(size - first, most_steps * per_step);
      const auto* bytes = reinterpret_cast<const Byte*>(draw((some + per_step - 1) / per_step));
      for (std::size_t index = 0; index < some; ++index) {
        Count bits = 0;
        std::memcpy(&bits, bytes + index * sizeof bits, sizeof bits);
        use(first + index, bits);
      }
    }
  }

  /// Calls `use(index, value)` for `size` uniform values. The first is below `bound`, which falls
  /// by `step` for each next one.
  template <class Use>
  void each_below(Count size, Count bound, Count step, Use use) {
    for (std::size_t first = 0; first < size; first += 2 * most_words) {
      const std::size_t some = std::min(size - first, 2 * most_words);
      const auto* const bytes = reinterpret_cast<const Byte*>(words((some + 1) / 2));
      for (std::size_t index = 0; index < some; ++index, bound -= step) {
        Count bits = 0;
        std::memcpy(&bits, bytes + index * sizeof bits, sizeof bits);
        use(first + index, below(bound, bits));
      }
    }
  }

  /// Each of `contenders` adds one to any of `size` `nodes`.
  void scatter(Count contenders, Count* nodes, Count size);

  /// Exactly uniform below a `bound` of any size.
  Word below(Word bound);

  /// The steps drawn so far.
  Word steps() const { return generators_.counter - 1; }

 private:
  [[gnu::cold]] Count below_or_redraw(Count bound, Word product);
  void refill();
  void refill_batch();
  void fill(std::size_t steps, Word* words);

  // Filled before they are read. `Routines::count` may read one word too many.
  alignas(64) std::array<Word, (most_steps + 1) * lanes> words_;
  std::array<Word, 8 * lanes> spare_;
  std::array<Word, 2 * most_words> batch_;
  std::size_t used_ = spare_.size(), batch_used_ = batch_.size();
  Generators generators_{};
  const Routines& routines_;
  Job& job_;
};

}  // namespace mpcta::detail::simulation
