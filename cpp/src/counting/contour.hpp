// docs/methods/exact.md, "A contour gives the real load".
// From a Poisson load to the real one.
//
// With M devices, any expectation is M! [z^M] e^z P(p z), where P is that expectation under a
// Poisson load. The trapezoid rule on the circle |z| = M takes this coefficient. A Poisson load
// needs the one point on the real axis.
#pragma once

#include <cstddef>
#include <cstdint>
#include <vector>

#include "counting/population.hpp"
#include "support/precise.hpp"

namespace mpcta::detail {

struct ContourPoint {
  PreciseComplex load;  ///< z, the complex mean of the Poisson load.
  Precise radius;       ///< |z|, the population's mean.
  /// An expectation is the real part of the sum, over the points, of weight e^(z - |z|) P(z).
  Complex weight;
};

class Contour {
 public:
  /// Other numbers of devices leak into the result with a total weight below `cut`, if no
  /// quantity singles out nodes that hold more than `bias` contenders on average.
  Contour(const Population& population, double cut, double bias = 0);

  /// The points on and above the real axis, from the axis on. All but a few dozen are negligible.
  std::int64_t size() const { return points_ / 2 + 1; }
  ContourPoint operator[](std::int64_t index) const;

  /// The factors on the first `count` weights that give `more` devices than the contour is for, or
  /// fewer. It must have been made with a `bias` that includes their number.
  std::vector<Complex> shifts(std::int64_t more, std::size_t count) const;

 private:
  Population population_;
  std::int64_t points_ = 1;    // Round the whole circle; odd.
  std::vector<Complex> unit_;  // What each point gives the constant 1, before scaling.
  double total_ = 1;
};

}  // namespace mpcta::detail
