#include "simulate/random/binomial.hpp"

#include <algorithm>

#include "simulate/random/load_table.hpp"
#include "simulate/random/portable_math.hpp"

namespace mpcta::detail::simulation {
namespace {

// A Poisson count of any mean is the sum of those for its whole part, its sixty-fourths and the
// rest.
class PoissonTables {
 public:
  PoissonTables() {
    for (Count step = 0; step <= steps; ++step) {
      wholes_.emplace_back(LoadTable(Poisson{1.0 * step}).weights());
      parts_.emplace_back(LoadTable(Poisson{1.0 * step / steps}).weights());
    }
  }

  Count draw(double mean, Random& random) const {
    auto in_parts = static_cast<Word>(mean * steps);
    const double rest = mean - static_cast<double>(in_parts) / steps;
    Count count = parts_[in_parts % steps].pick(random.next());
    for (; in_parts >= Word{steps} * steps; in_parts -= Word{steps} * steps)
      count += wholes_[steps].pick(random.next());
    count += wholes_[in_parts / steps].pick(random.next());
    double level = random.uniform();
    if (level >= rest) return count;
    // The rest is so small that the chance of any is below it.
    double mass = portable_exp(-rest) * rest;
    for (Count more = 1; mass > 0; mass *= rest / ++more) {
      if (level < mass) return count + more;
      level -= mass;
    }
    return count;
  }

 private:
  static constexpr Count steps = 64;
  std::vector<AliasTable> wholes_, parts_;
};

// How many of the `cells` get any of so many `balls`.
Count cells_hit(Count balls, Count cells, Random& random) {
  Count hit = 0;
  while (balls > 0) {
    // The first ball that meets another is found by inversion. Mostly a bound shows that none does.
    const double level = random.uniform();
    if (level * cells >= balls * (hit + (balls - 1) / 2.0)) return hit + balls;
    const double each = 1.0 / cells;
    for (double apart = 1; balls > 0; ++hit) {
      --balls;
      apart *= 1 - hit * each;
      if (level < 1 - apart || hit == cells) break;
    }
  }
  return hit;
}

}  // namespace

BinomialChance::BinomialChance(double chance)
    : is_likely_(chance > 0.5), balls_(-portable_log_complement(std::min(chance, 1 - chance))) {}

// Each trial is a cell, which a Poisson number of balls leaves empty with the right chance.
Count BinomialChance::events_in(Count trials, Random& random) const {
  static const PoissonTables poisson;
  const Count hit = cells_hit(poisson.draw(balls_ * trials, random), trials, random);
  return is_likely_ ? trials - hit : hit;
}

BinomialTable::BinomialTable(double chance) {
  by_trials_.reserve(most_trials + 1);
  for (std::vector<double> masses{1}; masses.size() <= most_trials + 1;) {
    by_trials_.emplace_back(masses);
    masses.push_back(0);
    for (std::size_t events = masses.size() - 1; events > 0; --events) {
      masses[events] += chance * masses[events - 1];
      masses[events - 1] *= 1 - chance;
    }
  }
}

}  // namespace mpcta::detail::simulation
