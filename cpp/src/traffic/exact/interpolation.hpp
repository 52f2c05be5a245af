#pragma once

#include <array>
#include <cmath>
#include <cstddef>
#include <cstdint>

namespace mpcta::detail::traffic {

/// Lagrange's weights for a function at `place`, from its values at the nearest `Points` integers.
template <std::size_t Points>
struct Stencil {
  static constexpr auto half = static_cast<std::int64_t>(Points / 2);

  std::int64_t first;
  std::array<double, Points> weights{};

  explicit Stencil(double place) : first(static_cast<std::int64_t>(std::floor(place)) - half + 1) {
    const double offset = place - std::floor(place);
    if (offset == 0) {
      weights[half - 1] = 1;
      return;
    }
    double binomial = 1, total = 0;
    for (std::size_t point = 0; point < Points; ++point) {
      const auto index = static_cast<double>(point);
      weights[point] = binomial / (offset + (half - 1 - index));
      total += weights[point];
      binomial = -binomial * (Points - 1 - index) / (index + 1);
    }
    for (double& weight : weights) weight /= total;
  }
};

}  // namespace mpcta::detail::traffic
