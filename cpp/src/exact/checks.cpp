#include "exact/checks.hpp"

#include <algorithm>
#include <numeric>
#include <stdexcept>
#include <utility>

#include "support/refuse.hpp"
#include "support/sum.hpp"

namespace mpcta::detail {
namespace {

constexpr double relative_rounding = 5e-14;

}  // namespace

void require_close(const char* what, double found, double expected, double allowed) {
  if (std::abs(found - expected) <= allowed) return;
  throw std::runtime_error(message("the exact analysis failed its own check: ", what, " is off by ",
                                   found - expected, " where ", allowed,
                                   " is allowed. Simulate this tree, and please report it"));
}

Distribution checked_law(const char* what, Series series, double cut, double error) {
  if (series.empty()) return {};
  series.trim(cut);
  // Negative noise is taken from the next masses. Just dropping it would bias the cdf upwards.
  Sum mass;
  double debt = 0, deepest = 0;
  for (double& value : series.masses) {
    const double net = value + debt;
    debt = std::min(net, 0.0);
    deepest = std::min(deepest, debt);
    value = net - debt;
    mass += value;
  }
  require_close(message("the greatest fall in the cdf of ", what).c_str(), deepest, 0, error / 2);
  require_close(message("the mass of ", what).c_str(), mass.value(), 1,
                std::max(error / 2, relative_rounding));
  return {series.first, std::move(series.masses), error};
}

void check_mean_length(const Levels& levels, const Distribution& length) {
  const Tree& tree = levels.tree;
  const auto channels = static_cast<double>(tree.channels);
  const auto grain = static_cast<double>(std::gcd(tree.branching, tree.channels));
  const auto wait = static_cast<double>(tree.feedback_delay);
  auto least = static_cast<double>(levels.root_slots()), most = least;
  for (int level = 0; level + 1 < levels.count; ++level) {
    const double collisions = levels.collisions(level);
    const double slots = collisions * levels.branching() / channels;
    // Collisions are negatively correlated, which bounds the chance of any from below.
    least += slots + wait * collisions / (1 + collisions);
    most += slots + std::min(1.0, collisions) * (1 - grain / channels + wait);
  }
  const double mean = length.mean();
  const auto longest = static_cast<double>(length.last() + levels.count * tree.branching +
                                           levels.waited(levels.count));
  require_close("the mean length", mean, std::clamp(mean, least, most),
                std::max(length.error(), relative_rounding) * longest);
}

}  // namespace mpcta::detail
