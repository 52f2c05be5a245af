#include "simulate/random/binomial.hpp"

#include "simulate/random/portable_math.hpp"

namespace mpcta::detail::simulation {
namespace {

constexpr double most_mean = 256;  // Of one inversion, so that the chance of none is a double.

Count by_inversion(Count trials, double chance, Random& random) {
  double level = random.uniform();
  if (level < 1 - trials * chance) return 0;
  const double odds = chance / (1 - chance);
  double mass = portable_exp(trials * portable_log_complement(chance));
  Count events = 0;
  // Rounding can leave a level above all the mass, once in 10^14 draws.
  for (; level >= mass && events < trials && mass > 0; ++events) {
    level -= mass;
    mass *= odds * (trials - events) / (events + 1);
  }
  return mass > 0 ? events : static_cast<Count>(trials * chance);
}

}  // namespace

Count binomial(Count trials, double chance, Random& random) {
  if (chance > 0.5) return trials - binomial(trials, 1 - chance, random);
  Count events = 0;
  while (trials * chance > most_mean) {
    const auto some = static_cast<Count>(most_mean / chance);
    events += by_inversion(some, chance, random);
    trials -= some;
  }
  return events + by_inversion(trials, chance, random);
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
