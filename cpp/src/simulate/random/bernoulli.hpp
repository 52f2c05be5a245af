// Events of a given chance, drawn with integers and + - * / alone, so on every platform alike.
#pragma once

#include <array>
#include <utility>
#include <vector>

#include "simulate/random/random.hpp"
#include "simulate/vector/kernels/bits.hpp"

namespace mpcta::detail::simulation {

class Bernoulli {
 public:
  explicit Bernoulli(double chance);

  bool is_zero() const { return chance_ == 0; }

  /// Keeps each one of `candidates` with exactly this chance.
  Word among(Word candidates, Random& random) const;

  /// Writes so many words in which each bit is one with exactly this chance, which is below 1.
  void fill(Word* words, std::size_t size, Random& random) const;

  /// The events in so many trials. Its time goes by the events, however many the trials are.
  Word events_in(Word trials, Random& random) const;

 private:
  Word settle(Word candidates, int place, Random& random) const;

  double chance_;
  int zeros_ = 0;               // After the binary point.
  Word digits_ = 0;             // Those that follow, from the top bit down.
  std::vector<double> any_in_;  // The chance of an event within 1, 2, 4, ... trials.
};

/// Independent trials of one chance, drawn ahead many at a time.
class BernoulliTrials {
 public:
  static constexpr Count most_at_once = 56;

  explicit BernoulliTrials(double chance) : event_(chance), is_certain_(chance >= 1) {}

  bool is_zero() const { return event_.is_zero(); }

  /// A bit for each of the next `trials`, set where the event happens.
  Word next(Count trials, Random& random) {
    if (is_zero()) return 0;
    if (used_ + trials > 64 * words) refill(random);
    return read(bits_.data(), std::exchange(used_, used_ + trials), trials);
  }

 private:
  static constexpr Count words = 2 * lanes;
  void refill(Random& random);

  Bernoulli event_;
  bool is_certain_;
  std::array<Word, words + 1> bits_{};
  Count used_ = 64 * words;
};

}  // namespace mpcta::detail::simulation
