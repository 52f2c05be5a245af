// docs/methods/exact.md, "A Poisson load removes K".
// One node and one frame under a Poisson load, at a complex point of the contour.
//
// Each weight is the probability at the real load |z|, turned by e^(i angle) for every contender
// that it accounts for. A collision accounts for none: its contenders count where they succeed.
// The head of the exponential series, up to the capacity, is e(mu), and e' is its derivative.
// No weight is larger than a probability, so no step can magnify an error.
#pragma once

#include <cstddef>
#include <vector>

#include "support/precise.hpp"

namespace mpcta::detail {

struct PoissonNode {
  /// A node with mean `load` (mu) contenders, where `radius` is |mu|.
  PoissonNode(const PreciseComplex& load, Precise radius, int capacity = 1);
  /// The same, reusing the real quantities of a node with that radius.
  PoissonNode(const PreciseComplex& load, const PoissonNode& real);

  PreciseComplex load;
  Precise radius;
  int capacity;
  Precise empty;           ///< e^-|mu|.
  Precise collided;        ///< e^-|mu| g(|mu|), with g(mu) = e^mu - e(mu).
  PreciseComplex whole;    ///< e^(mu - |mu|): the weight of anything at all.
  PreciseComplex closing;  ///< g(mu) / g(|mu|): the contenders of a collision followed no further.
  PreciseComplex spared;   ///< e^-|mu| e(mu): the weight of no collision.
};

/// A generating function of the number of collisions, lowest power first.
using Polynomial = std::vector<PreciseComplex>;

/// Whether g is so small at this `radius` that it is summed, since e^mu - e(mu) would cancel.
inline bool is_light(double radius, int capacity) { return radius < capacity - 0.75; }

/// Of one root.
Polynomial root_polynomial(const PoissonNode& root);

/// Of the children of a collision: ((e(nu) + u g(|nu|))^Q - e(mu)) / g(|mu|).
Polynomial frame_polynomial(const PoissonNode& parent, const PoissonNode& child, int branching);

/// The successes in one given child of a collision: nu (e^(mu - nu) e'(nu) - e'(mu)) / g(|mu|).
Complex child_success(const PoissonNode& parent, const PoissonNode& child, int branching);

/// Horner's rule, for `Complex` and `PreciseComplex`.
template <class Number>
Number evaluate(const std::vector<Number>& polynomial, const Number& point) {
  Number value = polynomial.back();
  for (std::size_t index = polynomial.size() - 1; index-- > 0;) {
    value = times(value, point) + polynomial[index];
  }
  return value;
}

}  // namespace mpcta::detail
