// docs/steady-state.md, "Free access".
#include <algorithm>
#include <cmath>

#include "exact/checks.hpp"
#include "support/options.hpp"
#include "traffic/exact/stable.hpp"

namespace mpcta::detail::traffic {
namespace {

using Matrix = std::vector<std::vector<double>>;

// At [n][k]: the mean number of nodes sent with k contenders that follow directly on one with n.
// The last index stands for all greater ones.
Matrix offspring(const Tree& rules, const Fates& fates, const Matrix& children, double rate) {
  const std::size_t size = children.size();
  const auto reach = static_cast<std::size_t>(rate + 10 * std::sqrt(rate) + 25);
  const std::vector<double> newcomers = poisson_masses(rate, reach);
  const double all_idle = std::exp(-rate * static_cast<double>(rules.branching - 1));
  Matrix result(size, std::vector<double>(size));
  std::vector<double> fewer(size);
  for (std::size_t count = 0; count < size; ++count) {
    const double skipped = count == 0 ? 0 : all_idle * std::pow(fates.skipped_chance(), count);
    std::vector<double> below(size);
    for (std::size_t held = 0; held <= count; ++held) {
      const double sent = (children[count][held] - (held == count ? skipped : 0)) / (1 - skipped);
      for (std::size_t joined = 0; joined <= reach; ++joined) {
        below[std::min(held + joined, size - 1)] += sent * newcomers[joined];
      }
    }
    const auto [all, all_but_one] = fates.splitting(count);
    for (std::size_t held = 0; held < size; ++held) {
      result[count][held] = all * below[held] + all_but_one * fewer[held];
    }
    fewer = std::move(below);
  }
  return result;
}

// Whether x = 1 + A x has a positive solution, which is whether each pivot of I - A is positive.
bool dies_out(Matrix matrix) {
  for (std::size_t last = matrix.size(); last-- > 0;) {
    const double pivot = 1 - matrix[last][last];
    if (!(pivot > 0)) return false;
    for (std::size_t row = 0; row < last; ++row) {
      const double factor = matrix[row][last] / pivot;
      if (factor < 1e-60) continue;
      for (std::size_t column = 0; column < last; ++column) {
        matrix[row][column] += factor * matrix[last][column];
      }
    }
  }
  return true;
}

}  // namespace

double free_rate(const Tree& rules, Job& job) {
  if (can_give_up(rules)) {
    refuse("no exact stable rate is known for ", setting("access", "free"), " with ",
           setting("max_attempts", rules.max_attempts), way_out, "leave out ",
           setting("max_attempts"), ", or simulate a stream");
  }
  require_moderate_split(rules);
  const Fates fates(rules);
  const auto stable = [&](const Matrix& children, double rate) {
    job.advance();
    return dies_out(offspring(rules, fates, children, rate));
  };
  // At a stable rate no line of descent stays far above the capacity. Twice the size checks that.
  const auto most = static_cast<std::size_t>(3 * rules.receiver.capacity + 64);
  const Matrix children = fates.children(most);
  double low = 0;
  auto high = static_cast<double>(rules.receiver.capacity);
  while (high - low > rate_precision * high && high > 1e-30) {
    const double middle = (low + high) / 2;
    (stable(children, middle) ? low : high) = middle;
  }
  const bool confirmed = stable(fates.children(2 * most), std::max(0.0, low - 1e-12 * (1 + low)));
  require_close("the stability of free access", confirmed ? 1 : 0, 1, 0);
  return low;
}

}  // namespace mpcta::detail::traffic
