// Transforms at four values of w side by side, in plain loops that compilers vectorise.
// docs/methods/subtrees.md, "Rounding", says why a generating function is kept in two forms.
#pragma once

#include <cstddef>

#include "support/precise.hpp"

namespace mpcta::detail::subtrees {

inline constexpr std::size_t lane_count = 4;

struct alignas(64) Lanes {
  double real[lane_count] = {};
  double imag[lane_count] = {};

  Complex at(std::size_t lane) const { return {real[lane], imag[lane]}; }
  double norm(std::size_t lane) const { return real[lane] * real[lane] + imag[lane] * imag[lane]; }
  void set(std::size_t lane, Complex value) {
    real[lane] = value.real();
    imag[lane] = value.imag();
  }
};

template <class Rule>
Lanes each_lane(const Rule& rule) {
  Lanes result;
  for (std::size_t lane = 0; lane < lane_count; ++lane) result.set(lane, rule(lane));
  return result;
}

inline Lanes all_lanes(double value) {
  return each_lane([&](std::size_t /*lane*/) { return Complex(value); });
}
inline Lanes operator+(const Lanes& a, const Lanes& b) {
  return each_lane([&](std::size_t lane) { return a.at(lane) + b.at(lane); });
}
inline Lanes operator-(const Lanes& a, const Lanes& b) {
  return each_lane([&](std::size_t lane) { return a.at(lane) - b.at(lane); });
}
inline Lanes operator*(const Lanes& a, const Lanes& b) {
  return each_lane([&](std::size_t lane) { return times(a.at(lane), b.at(lane)); });
}
inline Lanes operator*(double factor, const Lanes& a) {
  return each_lane([&](std::size_t lane) { return factor * a.at(lane); });
}

/// The generating function of a number of slots; that of 0 by default.
struct Pgf {
  Lanes value = all_lanes(1);
  Lanes excess = {};  ///< `value` less 1, with all its digits where `value` is near 1.
};

/// Whether a lane is large enough for its rounding error to add up over many nodes.
inline bool needs_excess(const Lanes& value, std::size_t lane) { return value.norm(lane) > 0.25; }

/// Takes each lane from the form that holds it better.
inline Pgf reconciled(const Pgf& pgf) {
  Pgf result;
  for (std::size_t lane = 0; lane < lane_count; ++lane) {
    const bool near = needs_excess(pgf.value, lane);
    const double real = near ? pgf.excess.real[lane] : pgf.value.real[lane];
    const double shift = near ? 1 : 0;  // Written without a branch, so that it vectorises.
    const double imag = near ? pgf.excess.imag[lane] : pgf.value.imag[lane];
    result.value.set(lane, {real + shift, imag});
    result.excess.set(lane, {real + (shift - 1), imag});
  }
  return result;
}

inline Pgf from_excess(const Lanes& excess) { return {excess + all_lanes(1), excess}; }

inline Pgf operator*(const Pgf& a, const Pgf& b) {
  return reconciled({a.value * b.value, a.excess + a.value * b.excess});
}

}  // namespace mpcta::detail::subtrees
