// Under a Poisson load the 2^m nodes of a level are independent. So X_m is binomial, and given
// X_m = x, the generating function of X_{m+1} is f(u)^x, with f that of one frame. The contour
// turns these laws, taken at a few dozen complex loads, into the law at a fixed N.
#include "paper/contour_step.hpp"

#include <cmath>
#include <utility>

#include "counting/contour.hpp"
#include "counting/frame.hpp"
#include "counting/occupancy.hpp"

namespace mpcta::detail::paper {
namespace {

// What each cut may cost: an end of a window, the rest of the contour, the leak from other N.
constexpr double negligible = 1e-20;

// The binomial law of X_m at the real load, on `window` at least.
Run<Precise> real_collisions(const PoissonNode& node, int contenders, double nodes, Range window) {
  const Range bulk = collision_window(Population::of(Poisson{contenders + 0.0}), nodes, negligible);
  Run<Precise> law;
  law.cover(static_cast<int>(std::min(window.low, bulk.low)),
            static_cast<int>(std::max(window.high, bulk.high)) + 1);
  const Precise odds = (Precise{1} + node.radius) * node.empty / node.collided;
  Precise total = law.values.back() = {1};
  for (int x = law.end() - 1; x > law.first; --x) {
    law[x - 1] = law[x] * odds * Precise{x + 0.0} / (Precise{nodes} + Precise{1.0 - x});
    total = total + law[x - 1];
  }
  for (Precise& probability : law.values) probability = probability / total;
  return law;
}

// (1 + excess)^(2^level - less). Squaring the excess alone keeps its digits at any depth.
PreciseComplex power_of_level(PreciseComplex excess, int level, std::int64_t less) {
  if (static_cast<double>(less) == std::ldexp(1.0, level)) return precise_one;
  PreciseComplex result = precise_one + excess;
  for (int bit = 0; bit < level; ++bit, less /= 2) {
    if (less % 2 == 0) result = times(result, precise_one + excess);
    excess = excess + excess + times(excess, excess);
  }
  return result;
}

// f(u)^x for x = 0, 1, 2 and so on, without its negligible ends.
class FramePower {
 public:
  FramePower(const PoissonNode& parent, const PoissonNode& child) {
    const Polynomial open = frame_polynomial(parent, child, 2);
    PreciseComplex closing = precise_one;
    Complex total, lost;
    for (int collided = 0; collided <= 2; ++collided) {
      const PreciseComplex term = times(open[collided], closing);
      frame_[collided] = rounded(term);
      total += rounded(term);
      lost += Complex(term.real.low, term.imag.low);
      closing = times(closing, child.closing);
    }
    if (std::abs(total) > 0) drift_ = lost / total;
  }

  // No power of f has coefficients whose sizes add up to more than that power of this.
  double size() const { return std::abs(frame_[0]) + std::abs(frame_[1]) + std::abs(frame_[2]); }

  void advance(double floor) {
    const std::size_t size = power_.values.size();
    power_.values.resize(size + 2);
    Complex one_back, two_back;
    for (Complex& term : power_.values) {
      const Complex now = term;
      term = times(frame_[0], now) + times(frame_[1], one_back) + times(frame_[2], two_back);
      two_back = std::exchange(one_back, now);
    }
    power_.shrink([&](Complex term) { return std::norm(term) <= floor * floor; });
    ++exponent_;
  }

  // row += the real part of weight f^x.
  void add_to(Strip& row, Complex weight) const {
    weight += weight * drift_ * (exponent_ + 0.0);  // Makes up for the rounding of f.
    row.cover(power_.first, power_.end());
    for (int next = power_.first; next < power_.end(); ++next) {
      row[next] += times(weight, power_[next]).real();
    }
  }

 private:
  Complex frame_[3];
  Complex drift_;
  int exponent_ = 0;
  Run<Complex> power_{0, {1}};
};

}  // namespace

Step step_on_contour(int contenders, int level, double floor, Job& job) {
  const Population population = Population::of(std::int64_t{contenders});
  const double nodes = std::ldexp(1.0, level);
  const Precise load{contenders / nodes}, child_load{contenders / nodes / 2};
  const PoissonNode real_parent({load}, load), real_child({child_load}, child_load);
  const Range window = collision_window(population, nodes, negligible);
  const Run<Precise> collisions = real_collisions(real_parent, contenders, nodes, window);

  Step step;
  Band& joint = step.joint;
  joint.cover(static_cast<int>(window.low), static_cast<int>(window.high) + 1);
  Run<Complex> weights{joint.first, std::vector<Complex>(joint.values.size())};
  const Contour contour(population, negligible);
  for (std::int64_t index = 0; index < contour.size(); ++index) {
    job.advance();
    const ContourPoint point = contour[index];
    const PoissonNode parent(point.load * Precise{1 / nodes}, real_parent);
    FramePower power(parent, PoissonNode(point.load * Precise{0.5 / nodes}, real_child));

    // Each node without a collision weighs (1 + mu) / (1 + |mu|) times its real probability.
    const PreciseComplex excess = (parent.load - PreciseComplex{load}) / (Precise{1} + load);
    PreciseComplex idle = power_of_level(excess, level, window.high);
    double size = 0;
    for (int x = joint.end() - 1; x >= joint.first; --x) {
      weights[x] = rounded(idle * collisions[x]) * point.weight;
      size += std::abs(weights[x]) * std::pow(power.size(), x);
      idle = times(idle, precise_one + excess);
    }
    if (size < negligible) break;  // The sizes fall faster than geometrically from here.

    for (int x = 0; x < joint.end(); ++x) {
      if (x >= joint.first) power.add_to(joint[x], weights[x]);
      power.advance(negligible * 1e-3);
    }
  }

  const Range next = collision_window(population, 2 * nodes, negligible);
  for (Strip& row : joint.values) {
    for (int x = row.first; x < row.end(); ++x) {
      if (row[x] < 0 || x < next.low || x > next.high) row[x] = 0;
    }
  }
  step.cut = 6 * negligible + trim(joint, floor);
  return step;
}

}  // namespace mpcta::detail::paper
