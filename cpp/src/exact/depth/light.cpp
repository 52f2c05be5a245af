// docs/methods/exact.md, "Light nodes".
// Without a last level, L and E are the same functions of the load at every level. So the recursion
// gives each coefficient of their power series from the ones before it.
#include <algorithm>

#include "exact/depth/recursion.hpp"

namespace mpcta::detail {
namespace {

using Terms = std::array<Complex, light_terms>;

// The coefficient of this order in a product.
Complex product_term(const Terms& first, const Terms& second, std::size_t order) {
  Complex sum;
  for (std::size_t part = 0; part <= order; ++part) sum += times(first[part], second[order - part]);
  return sum;
}

Complex over(Complex above, Complex below) {
  return times(above, std::conj(below)) / std::norm(below);
}

// Primes are for the load of a child, nu = mu / Q. `powers` is room for L'^j, with j from 0 to Q.
void expand(const Levels& levels, Phases& phases, std::size_t mode, std::vector<Terms>& powers) {
  const double branching = levels.branching();
  const Complex collision = phases.collision[mode], places = phases.places[mode];
  const Complex share = phases.slot[mode] / branching;
  const bool serial = levels.tree.channels == 1;
  std::fill(powers.begin(), powers.end(), Terms{1});
  Terms child_slots{}, child_delay{}, child_decoded{1}, waits{places};
  double decoded = 1, scale = 1;  // The coefficient of e^-mu, and Q^-order.
  for (std::size_t order = 1; order < light_terms; ++order) {
    decoded /= -static_cast<double>(order);
    scale /= branching;
    child_decoded[order] = decoded * scale;

    // First without the unknown coefficient, which then adds j times itself to L'^j.
    for (std::size_t children = 1; children < powers.size(); ++children) {
      const Terms& fewer = powers[children - 1];
      powers[children][order] = fewer[order] + product_term(fewer, child_slots, order);
    }
    const Complex rest = powers.back()[order];
    const double collided = static_cast<double>(order - 1) * decoded;
    const Complex slots = order == 1 ? 0
                                     : over(rest + times(collision, rest + collided),
                                            1.0 - (1.0 + collision) * (branching * scale));
    child_slots[order] = slots * scale;
    for (std::size_t children = powers.size(); children-- > 0;) {
      powers[children][order] += static_cast<double>(children) * child_slots[order];
      if (children + 1 == powers.size()) continue;
      waits[order] = times(waits[order], 1.0 + phases.sibling[mode]) + powers[children][order];
    }

    const Complex at_once =
        serial ? product_term(waits, child_decoded, order) : times(places, child_decoded[order]);
    const Complex known = product_term(waits, child_delay, order) + at_once - places * decoded;
    const Complex delay = over(times(share, known), 1.0 - times(share, places) * scale);
    child_delay[order] = delay * scale;
    phases.light_slots[order].set(mode, slots);
    phases.light_delay[order].set(mode, delay);
  }
}

}  // namespace

void expand_light_nodes(const Levels& levels, Phases& phases) {
  // A greater capacity leaves few light levels, and a Poisson load has one point to save them at.
  if (levels.capacity() > 1 || levels.population.poisson) return;
  if (levels.count == levels.tree.max_attempts) return;
  while (phases.light_level > 0 &&
         levels.others.mean <= light_load * levels.nodes(phases.light_level - 1)) {
    --phases.light_level;
  }
  std::vector<Terms> powers(static_cast<std::size_t>(levels.branching()) + 1);
  for (std::size_t mode = 0; mode < Strip::size; ++mode) expand(levels, phases, mode, powers);
}

}  // namespace mpcta::detail
