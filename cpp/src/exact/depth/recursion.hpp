// docs/methods/exact.md, "Depth-first order".
// The transforms of a depth-first subtree under a complex Poisson load, from the last level up.
//
// With w = e^(i omega), and y = w^Q on one channel or w on Q, a node with load mu and children with
// load nu has, for the slots below it and for the delay of one more contender that collides in it,
//
//     slots  L = y L'^Q + P(no collision) (1 - y)
//     delay  E = w/Q [sum_j (w L')^j (E' + a') - a sum_j w^j]     on one channel,
//            E = w/Q  sum_j L'^j E' + w (a' - a)                  on Q,
//
// where a is the chance that the node would decode that contender.
//
// L is kept as L - 1. It is raised to powers near N, and only that form keeps its digits.
#pragma once

#include <array>
#include <cstddef>
#include <cstdint>
#include <vector>

#include <mpcta/execution.hpp>

#include "exact/poisson_levels.hpp"
#include "support/unit_roots.hpp"

namespace mpcta::detail {

/// A run of modes, with the parts apart so that the compiler can vectorise the loops.
struct Strip {
  static constexpr std::size_t size = 32;
  std::array<double, size> real{}, imag{};

  Complex operator[](std::size_t index) const { return {real[index], imag[index]}; }
  void set(std::size_t index, Complex value) {
    real[index] = value.real();
    imag[index] = value.imag();
  }
};

/// A light node's L - 1 and E are power series in its load. Up to this load, so many terms leave
/// an error of 2^9 load^7 / 9! relative to the first, which is below rounding.
inline constexpr double light_load = 0.01;
inline constexpr std::size_t light_terms = 9;

/// The factors that depend on the mode alone.
struct Phases {
  /// For the first `Strip::size` of `count` indices.
  Phases(const Levels& levels, const UnitRoots& roots, const std::int64_t* indices,
         std::size_t count);

  Strip slot;       ///< w
  Strip collision;  ///< y - 1
  Strip sibling;    ///< w - 1 on one channel, and 0 on Q.
  Strip places;     ///< sum_j w^j on one channel, and Q on Q.
  /// The level from which the series stand in for the recursion, or the last if they do not.
  int light_level;
  std::array<Strip, light_terms> light_slots, light_delay;
};

/// Fills in those series, where they save work.
void expand_light_nodes(const Levels& levels, Phases& phases);

/// One level at one point of the contour.
struct Occupancy {
  Complex load;
  Complex decoded;  ///< a
  Complex collided;
};

std::vector<Occupancy> occupancies(const Levels& levels, const ContourPoint& point);

struct Subtree {
  Strip delay;        ///< E
  Strip slots;        ///< L - 1
  Strip child_delay;  ///< E'
  Strip child_slots;  ///< L' - 1
};

Subtree subtree_at(int level, const Levels& levels, const std::vector<Occupancy>& occupancy,
                   const Phases& phases, Kernel kernel);

/// L^count - 1, from L - 1.
Strip raised(const Strip& slots, std::int64_t count);

/// The delay of a contender in any of `roots`, less their first number, summed over them:
/// L^first (1 + w L + ... + (w L)^(size - 1)) (E + a).
Strip delay_in_roots(Range roots, const Subtree& root, Complex decoded, const Phases& phases);

}  // namespace mpcta::detail
