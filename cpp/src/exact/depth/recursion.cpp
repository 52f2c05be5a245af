#include "exact/depth/recursion.hpp"

#include <algorithm>

namespace mpcta::detail {
namespace {

constexpr std::size_t width = Strip::size;

// (1 + a) (1 + b) - 1.
Complex compound(Complex a, Complex b) { return a + b + times(a, b); }

// For r = 1 + excess: sets `power` to r^count - 1 and `sum` to 1 + r + ... + r^(count - 1).
void geometric(const Strip& excess, std::int64_t count, Strip& power, Strip& sum) {
  if (count == 2) {  // The usual branching, in one pass.
    for (std::size_t mode = 0; mode < width; ++mode) {
      const Complex once = excess[mode];
      sum.set(mode, 2.0 + once);
      power.set(mode, compound(once, once));
    }
    return;
  }
  power = excess;
  sum.real.fill(1);
  sum.imag.fill(0);
  std::int64_t bit = 1;
  while (2 * bit <= count) bit *= 2;
  while ((bit /= 2) > 0) {
    for (std::size_t mode = 0; mode < width; ++mode) {
      sum.set(mode, times(sum[mode], 2.0 + power[mode]));
      power.set(mode, compound(power[mode], power[mode]));
    }
    if ((count & bit) == 0) continue;
    for (std::size_t mode = 0; mode < width; ++mode) {
      sum.set(mode, sum[mode] + 1.0 + power[mode]);
      power.set(mode, compound(power[mode], excess[mode]));
    }
  }
}

Subtree climb(int level, const Levels& levels, const std::vector<Occupancy>& occupancy,
              const Phases& phases) {
  const bool serial = levels.tree.channels == 1;
  const double share = 1.0 / levels.branching();
  Subtree subtree;
  Strip& slots = subtree.slots;
  Strip sibling, power, sum;
  const int start = std::max(phases.light_level, level + 1);
  if (start + 1 < levels.count) {
    const Complex load = occupancy[start].load;
    for (std::size_t term = light_terms; term-- > 1;) {
      for (std::size_t mode = 0; mode < width; ++mode) {
        slots.set(mode, times(slots[mode] + phases.light_slots[term][mode], load));
        subtree.delay.set(mode, times(subtree.delay[mode] + phases.light_delay[term][mode], load));
      }
    }
  }
  for (int parent = start - 1; parent >= level; --parent) {
    subtree.child_delay = subtree.delay;
    subtree.child_slots = slots;
    const Occupancy node = occupancy[parent];
    const Complex alone = occupancy[parent + 1].decoded;

    if (serial) {
      for (std::size_t mode = 0; mode < width; ++mode) {
        sibling.set(mode, compound(slots[mode], phases.sibling[mode]));
      }
      geometric(sibling, levels.branching(), power, sum);
    } else {
      geometric(slots, levels.branching(), power, sum);
    }
    const Strip& waits = serial ? sum : phases.places;  // What goes before a success in this frame.
    for (std::size_t mode = 0; mode < width; ++mode) {
      const Complex delay = times(sum[mode], subtree.child_delay[mode]) +
                            times(waits[mode], alone) - times(phases.places[mode], node.decoded);
      subtree.delay.set(mode, share * times(phases.slot[mode], delay));
    }

    if (serial) geometric(slots, levels.branching(), power, sum);
    for (std::size_t mode = 0; mode < width; ++mode) {
      const Complex collision = phases.collision[mode];
      slots.set(mode, power[mode] + times(collision, power[mode] + node.collided));
    }
  }
  return subtree;
}

#ifdef MPCTA_X86_KERNELS
// The same loops, inlined whole, so that no shared function is compiled for AVX2.
[[gnu::target("avx2,fma"), gnu::flatten]] Subtree climb_avx2(
    int level, const Levels& levels, const std::vector<Occupancy>& occupancy,
    const Phases& phases) {
  return climb(level, levels, occupancy, phases);
}
#endif

}  // namespace

Phases::Phases(const Levels& levels, const UnitRoots& roots, const std::int64_t* indices,
               std::size_t count)
    : light_level(levels.count - 1) {
  for (std::size_t mode = 0; mode < std::min(count, width); ++mode) {
    const PreciseComplex root = roots.precise(indices[mode]);
    slot.set(mode, rounded(root));
    collision.set(mode, rounded(roots.precise(indices[mode] * levels.unit) - precise_one));
    if (levels.tree.channels == 1) sibling.set(mode, rounded(root - precise_one));
  }
  Strip power;
  geometric(sibling, levels.branching(), power, places);
  expand_light_nodes(levels, *this);
}

std::vector<Occupancy> occupancies(const Levels& levels, const ContourPoint& point) {
  std::vector<Occupancy> all;
  PreciseComplex load = point.load / Precise{levels.nodes(0)};
  const int capacity = levels.capacity();
  for (int level = 0; level < levels.count; ++level) {
    const PreciseComplex empty = exponential(PreciseComplex{} - load);
    const auto at_most = [&](int count) {  // Where e^-mu underflows, the head could overflow.
      return rounded(empty) == 0.0 ? empty : times(empty, exp_head(load, count));
    };
    const PreciseComplex collided = is_light(std::abs(rounded(load)), capacity)
                                        ? times(empty, exp_remainder(load, capacity))
                                        : precise_one - at_most(capacity);
    all.push_back({rounded(load), rounded(at_most(capacity - 1)), rounded(collided)});
    load = load / Precise{static_cast<double>(levels.branching())};
  }
  return all;
}

Subtree subtree_at(int level, const Levels& levels, const std::vector<Occupancy>& occupancy,
                   const Phases& phases, [[maybe_unused]] Kernel kernel) {
#ifdef MPCTA_X86_KERNELS
  if (kernel != Kernel::portable) return climb_avx2(level, levels, occupancy, phases);
#endif
  return climb(level, levels, occupancy, phases);
}

Strip raised(const Strip& slots, std::int64_t count) {
  Strip power, sum;
  if (count > 0) geometric(slots, count, power, sum);
  return power;
}

Strip delay_in_roots(Range roots, const Subtree& root, Complex decoded, const Phases& phases) {
  Strip earlier, power, delay;
  for (std::size_t mode = 0; mode < width; ++mode) {
    earlier.set(mode, compound(root.slots[mode], phases.sibling[mode]));
  }
  geometric(earlier, roots.size(), power, delay);
  const Strip before = raised(root.slots, roots.low);
  for (std::size_t mode = 0; mode < width; ++mode) {
    delay.set(mode, times(times(delay[mode], 1.0 + before[mode]), root.delay[mode] + decoded));
  }
  return delay;
}

}  // namespace mpcta::detail
