#include "simulate/statistics/shortfall.hpp"

#include <algorithm>

#include "simulate/random/portable_math.hpp"

namespace mpcta::detail::simulation {

Shortfall shortfall_of(const Simulation& simulation, const SampledDistribution& law,
                       std::int64_t greatest, bool with_outage, const RareTail& target) {
  const double tail = target.tail;
  Shortfall found{0, 0, tail};
  // Below the tail, a chance may have the error of the tail.
  const auto judge = [&](double chance, double error) {
    const double excess = std::min(error / (target.precision * std::max(chance, tail)), 1e6);
    found.excess = std::max(found.excess, excess);
    if (excess > 1) found.reached = std::max(found.reached, error / target.precision);
  };
  if (law.empty()) return {0, 0, 1};     // No walker would succeed either.
  double trials = law.effective_runs();  // The most that any tail is worth.
  found.far_value = law.first();
  for (std::int64_t value = law.first(); value < law.last(); ++value) {
    const double chance = law.sf(value), error = law.sf_se(value);
    judge(chance, error);
    if (chance > tail) found.far_value = value + 1;
    if (error > 0 && chance < 0.5)
      trials = std::max(trials, chance * (1 - chance) / (error * error));
  }
  if (with_outage) judge(simulation.outage, simulation.outage_se);
  const bool may_go_on = law.last() < greatest || (with_outage && simulation.outage == 0 &&
                                                   greatest == simulation.tree.max_attempts);
  if (may_go_on && law.sf(law.last() - 1) > tail) {
    found.unseen = 3.7 / trials / tail;  // With 95% confidence.
    found.reached = std::max(found.reached, 3.7 / trials);
  }

  // Over the last half of the orders of magnitude.
  std::int64_t near = found.far_value - 1;
  const double far = law.sf(near);
  while (near >= law.first() && law.sf(near) * law.sf(near) < far) --near;
  if (near < found.far_value - 1) {
    found.decay =
        portable_log(law.sf(near) / far) / static_cast<double>(found.far_value - 1 - near);
  }
  return found;
}

}  // namespace mpcta::detail::simulation
