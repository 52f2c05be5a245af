// docs/methods/steady-state.md, "Solving the chain".
#include "exact/stream/chain.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

#include "support/sum.hpp"

namespace mpcta::detail::stream {
namespace {

// Stands for no way home, so that such a state draws all the mass and the future shows it.
constexpr double least_pivot = 1e-100;
// A home that is this much rarer than the likeliest state costs the future its digits.
constexpr double rare = 1e-3;
constexpr int most_homes = 6;

double& at(Series& row, std::size_t column) {
  return *row.cover(static_cast<std::int64_t>(column), 1);
}

// Calls `visit(column, value)` for the columns left of the diagonal, or right of it.
template <class Visit>
void left_of(const Series& row, std::size_t diagonal, const Visit& visit) {
  const auto first = static_cast<std::size_t>(row.first);
  for (std::size_t column = first; column < diagonal; ++column) {
    visit(column, row.masses[column - first]);
  }
}
template <class Visit>
void right_of(const Series& row, std::size_t diagonal, const Visit& visit) {
  const auto first = static_cast<std::size_t>(row.first), end = first + row.masses.size();
  for (std::size_t column = diagonal + 1; column < end; ++column) {
    visit(column, row.masses[column - first]);
  }
}

}  // namespace

Chain::Chain(std::size_t states, const Row& row, std::size_t likely, Job& job)
    : home_(likely), rows_(states) {
  for (int homes = 1;; ++homes) {
    factor(row, job);
    solve();
    const auto likeliest = std::max_element(stationary_.begin(), stationary_.end());
    if (stationary_[home_] >= rare * *likeliest || homes == most_homes) return;
    home_ = static_cast<std::size_t>(likeliest - stationary_.begin());
  }
}

void Chain::factor(const Row& row, Job& job) {
  std::vector<double> homeward(rows_.size());
  std::int64_t end = 0;
  for (std::size_t state = 0; state < rows_.size(); ++state) {
    job.advance();
    Series& own = rows_[state] = row(state);
    if (state == home_) continue;
    const auto home = static_cast<std::int64_t>(home_), diagonal = static_cast<std::int64_t>(state);
    if (home >= own.first && home < own.end()) homeward[state] = std::exchange(at(own, home_), 0);
    end = std::max({end, own.end(), diagonal + 1});
    own.cover(diagonal, end - diagonal);
    own.masses.shrink_to_fit();
    for (auto earlier = static_cast<std::size_t>(own.first); earlier < state; ++earlier) {
      double* target = &at(own, earlier);
      if (*target == 0) continue;
      const double* source = &at(rows_[earlier], earlier);
      const double multiplier = *target /= *source;
      const std::int64_t count = rows_[earlier].end() - static_cast<std::int64_t>(earlier);
      for (std::int64_t step = 1; step < count; ++step) target[step] += multiplier * source[step];
      homeward[state] += multiplier * homeward[earlier];
    }
    Sum away;
    away += homeward[state];
    right_of(own, state, [&](std::size_t /*column*/, double chance) { away += chance; });
    at(own, state) = std::abs(away.value()) > least_pivot ? away.value() : least_pivot;
  }
}

void Chain::solve() {
  std::vector<double>& mass = stationary_;
  mass.assign(rows_.size(), 0);
  std::copy(rows_[home_].masses.begin(), rows_[home_].masses.end(),
            mass.begin() + rows_[home_].first);
  for (std::size_t state = 0; state < mass.size(); ++state) {
    if (state == home_) continue;
    const double own = mass[state] /= at(rows_[state], state);
    right_of(rows_[state], state, [&](std::size_t to, double chance) { mass[to] += own * chance; });
  }
  Sum total;
  mass[home_] = 1;
  for (std::size_t state = mass.size(); state-- > 0;) {
    const double own = mass[state];
    total += own;
    if (state == home_) continue;
    left_of(rows_[state], state, [&](std::size_t to, double factor) { mass[to] += own * factor; });
  }
  for (double& own : mass) own /= total.value();
}

std::vector<double> Chain::future(std::vector<double> rewards) const {
  rewards[home_] = 0;
  for (std::size_t state = 0; state < rows_.size(); ++state) {
    if (state == home_) continue;
    double sum = rewards[state];
    left_of(rows_[state], state,
            [&](std::size_t to, double factor) { sum += factor * rewards[to]; });
    rewards[state] = sum;
  }
  for (std::size_t state = rows_.size(); state-- > 0;) {
    if (state == home_) continue;
    const Series& row = rows_[state];
    double sum = rewards[state];
    right_of(row, state, [&](std::size_t to, double chance) { sum += chance * rewards[to]; });
    rewards[state] = sum / row.masses[state - static_cast<std::size_t>(row.first)];
  }
  return rewards;
}

}  // namespace mpcta::detail::stream
