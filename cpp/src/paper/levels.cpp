#include "paper/levels.hpp"

#include <cmath>
#include <limits>

namespace mpcta::detail::paper {
namespace {

constexpr double never = -std::numeric_limits<double>::infinity();

Scaled sum_of(const Run<Scaled>& ways) {
  Scaled sum;
  for (const Scaled term : ways.values) sum = sum + term;
  return sum;
}

Strip shares_of(const Run<Scaled>& ways) {
  const Scaled sum = sum_of(ways);
  if (sum.is_zero()) return {};
  Strip law{ways.first, {}};
  for (const Scaled term : ways.values) law.values.push_back((term / sum).value());
  return law;
}

// The law whose cdf has the logarithm `log_cdf(level)`, without cancellation in either tail.
template <class LogCdf>
Strip law_of_levels(int levels, LogCdf log_cdf) {
  Strip law;
  double before = never;
  for (int level = 0; level <= levels; ++level) {
    const double now = log_cdf(level);
    law.values.push_back(now == before ? 0 : -std::exp(now) * std::expm1(before - now));
    before = now;
  }
  return law;
}

}  // namespace

Run<Scaled> level_ways(int contenders, int level, const PsiColumn& column, Scaled places) {
  const int x = column.collisions();
  const double free_bins = std::ldexp(1.0, level) - x;
  Run<Scaled> ways;
  ways.cover(2 * x, contenders + 1);
  for (int singles = 0; singles <= contenders - 2 * x && singles <= free_bins; ++singles) {
    ways[contenders - singles] = places * column[contenders - singles];
    places = places * (free_bins - singles) / (singles + 1);
  }
  return ways;
}

std::vector<Scaled> collision_places(int contenders, int level) {
  const double bins = std::ldexp(1.0, level);
  std::vector<Scaled> places{1.0};
  for (int x = 1; 2 * x <= contenders && x <= bins; ++x) {
    places.push_back(places.back() * (bins - (x - 1)) / x);
  }
  return places;
}

Strip collision_law(int contenders, int level, Job& job) {
  const std::vector<Scaled> places = collision_places(contenders, level);
  Run<Scaled> ways;
  PsiColumn column(contenders);
  Scaled so_far;
  for (const Scaled place : places) {
    ways.values.push_back(sum_of(level_ways(contenders, level, column, place)));
    so_far = so_far + ways.values.back();
    if (!so_far.is_zero() && (ways.values.back() / so_far).value() == 0) break;  // Past the tail.
    column.advance();
    job.advance(1.0 / static_cast<double>(places.size()));
  }
  return shares_of(ways);
}

Strip collided_law(int contenders, int level, int collisions, Job& job) {
  if (2 * collisions > contenders) return {};
  PsiColumn column(contenders);
  for (; column.collisions() < collisions; column.advance()) job.advance(1.0 / collisions);
  return shares_of(level_ways(contenders, level, column, 1.0));
}

Strip success_level_law(std::int64_t contenders, int levels) {
  if (contenders < 2) return {0, {1}};
  return law_of_levels(levels, [&](int level) {
    if (level == 0) return never;
    return static_cast<double>(contenders - 1) * std::log1p(-std::ldexp(1.0, -level));
  });
}

double log_finished(std::int64_t contenders, int level) {
  if (contenders < 2) return 0;
  const double bins = std::ldexp(1.0, level);
  const auto balls = static_cast<double>(contenders);
  // The chance is at most exp(-N (N - 1) / (2 bins)), and exp(-800) is 0 in a double.
  if (balls > bins || balls * (balls - 1) > 1600 * bins) return never;
  Sum sum;
  if (level < 16) {
    for (int taken = 1; taken < contenders; ++taken) sum += std::log1p(-taken / bins);
    return sum.value();
  }
  // The same sum by Euler-Maclaurin. The load is below 0.16, and the next term is below 1e-17 of
  // the sum.
  const double load = balls / bins;
  double power = load;
  for (int order = 2; order < 26; ++order) {
    power *= load;
    sum += -bins * power / (order * (order - 1));
  }
  sum += -std::log1p(-load) / 2 - load / (12 * (bins - balls));
  return sum.value();
}

Strip last_level_law(std::int64_t contenders, int levels) {
  return law_of_levels(levels, [&](int level) { return log_finished(contenders, level); });
}

int levels_needed(std::int64_t contenders, double log_accuracy) {
  constexpr double tie = 1e-14;  // Rounding must not miss an accuracy that a level meets exactly.
  int level = 0;
  while (log_finished(contenders, level) < log_accuracy * (1 + tie)) ++level;
  return level;
}

}  // namespace mpcta::detail::paper
