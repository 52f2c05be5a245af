#include "simulate/random/binomial_series.hpp"

#include <algorithm>
#include <cmath>

#include "simulate/random/load_table.hpp"
#include "simulate/random/portable_math.hpp"

namespace mpcta::detail::simulation {
namespace {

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

BinomialSeries::BinomialSeries(const std::vector<double>& chances, Count most_trials) {
  balls_.reserve(chances.size());
  for (const double chance : chances) {
    const double balls = portable_log_complement(std::min(chance, 1 - chance));
    balls_.push_back(std::copysign(balls, 0.5 - chance));
  }
  for (Count step = 0; step <= steps; ++step) {
    if (step <= most_trials) wholes_.emplace_back(LoadTable(Poisson{1.0 * step}).weights());
    parts_.emplace_back(LoadTable(Poisson{1.0 * step / steps}).weights());
  }
}

Count BinomialSeries::poisson(double mean, Random& random) const {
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
  for (Count more = 1; mass > 0; ++more) {
    if (level < mass) return count + more;
    level -= mass;
    mass *= rest / (more + 1);
  }
  return count;
}

Count BinomialSeries::draw(std::size_t index, Count trials, Random& random) const {
  const Count hit = cells_hit(poisson(std::abs(balls_[index]) * trials, random), trials, random);
  return std::signbit(balls_[index]) ? trials - hit : hit;
}

}  // namespace mpcta::detail::simulation
