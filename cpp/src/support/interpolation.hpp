#pragma once

#include <array>
#include <cmath>
#include <cstddef>
#include <cstdint>

namespace mpcta::detail {

/// Lagrange's weights for a function at `place`, from its values at the nearest `Points` integers,
/// or at `reach` of them on each side.
template <std::size_t Points>
struct Stencil {
  static constexpr auto half = static_cast<std::int64_t>(Points / 2);

  std::int64_t first;
  std::array<double, Points> weights{};

  explicit Stencil(double place, std::int64_t reach = half)
      : first(static_cast<std::int64_t>(std::floor(place)) - reach + 1) {
    const double offset = place - std::floor(place);
    if (offset == 0) {
      weights[reach - 1] = 1;
      return;
    }
    double binomial = 1, total = 0;
    for (std::int64_t point = 0; point < 2 * reach; ++point) {
      weights[point] = binomial / (offset + static_cast<double>(reach - 1 - point));
      total += weights[point];
      binomial *= -static_cast<double>(2 * reach - 1 - point);
      binomial /= static_cast<double>(point + 1);
    }
    for (double& weight : weights) weight /= total;
  }
};

}  // namespace mpcta::detail
