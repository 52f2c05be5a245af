// Events of a given chance, drawn with integers and + - * / alone, so on every platform alike.
#pragma once

#include <vector>

#include "simulate/random.hpp"

namespace mpcta::detail::simulation {

class Chance {
 public:
  explicit Chance(double chance);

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

}  // namespace mpcta::detail::simulation
