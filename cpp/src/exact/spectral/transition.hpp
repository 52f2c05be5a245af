// docs/methods/exact.md, "A level is two small matrix products".
// One level of the branching process: from the weights of X to those of the next level's X.
//
// The next generating function is the sum of weight(x) F(u)^x. It is evaluated at those roots of
// unity u where it matters, about sixty, and transformed back to the rows of the next grid. With
// few collisions it is cheaper to expand the powers of F into one matrix.
#pragma once

#include "counting/frame.hpp"
#include "exact/spectral/algebra.hpp"
#include "exact/spectral/grid.hpp"

namespace mpcta::detail {

/// The exponents `first`, `first + step`, and so on.
struct Exponents {
  std::int64_t first;
  std::int64_t step;
  std::size_t count;
};

/// Writes `base` to each of the powers, good to a few units in the last place.
void fill_powers(const PreciseComplex& base, const Exponents& exponents, Complex* powers);

class Transition {
 public:
  explicit Transition(const Algebra& algebra) : algebra_(algebra) {}

  /// Roots where |F(u)| is below `least` are left out. `typical` is a typical exponent.
  void prepare(const Polynomial& offspring, const Exponents& from, double typical, const Grid& to,
               double least);

  /// Whether it goes by way of the roots of unity.
  bool uses_roots() const { return !direct_; }

  /// Writes the rows of the next grid from these `rows` of the weights, and adds the weight of
  /// X = 0 to `ended`. This panel needs no root where |F(u)| is below `least`, nor any whose sums
  /// add up to `budget`.
  void apply(const Panel* weights, Span rows, double least, double budget, Panel* next,
             Panel& ended);

 private:
  // The one matrix, of the coefficients of F^x.
  void prepare_directly(std::int64_t first, const Grid& to);
  // The first product, with F(u)^x at the roots that matter.
  void prepare_at_roots(const Polynomial& offspring, const Exponents& from, double typical,
                        const Grid& to, double least);
  // The second product, which transforms back.
  void prepare_return(const Grid& to);

  Algebra algebra_;
  bool direct_ = false;
  std::size_t rows_ = 0, next_rows_ = 0;
  std::vector<std::int64_t> kept_;
  std::vector<Complex> offspring_, coefficients_, product_, forward_, ending_;
  std::vector<double> sizes_;  // |F(u)| at the roots kept.
  std::vector<double> waves_;
  Panels spectrum_, centring_, halves_;
};

}  // namespace mpcta::detail
