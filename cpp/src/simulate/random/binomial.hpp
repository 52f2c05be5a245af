// Binomial draws. They use + - * / alone, so every platform makes the same.
#pragma once

#include <vector>

#include "simulate/random/alias_table.hpp"
#include "simulate/random/random.hpp"

namespace mpcta::detail::simulation {

/// The events in so many `trials`, by inversion. Its time goes by the rarer outcome's mean.
Count binomial(Count trials, double chance, Random& random);

/// For many draws with one chance. Each takes a random word for every 63 trials.
class BinomialTable {
 public:
  explicit BinomialTable(double chance);

  Count draw(Count trials, Random& random) const {
    Count events = 0;
    for (; trials > most_trials; trials -= most_trials)
      events += by_trials_[most_trials].pick(random.next());
    return events + by_trials_[trials].pick(random.next());
  }

 private:
  static constexpr Count most_trials = 63;
  std::vector<AliasTable> by_trials_;
};

}  // namespace mpcta::detail::simulation
