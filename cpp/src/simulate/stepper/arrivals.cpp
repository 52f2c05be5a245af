// A burst's weights are differences of the incomplete beta function. They decide draws, so they use
// + - * / and exact scaling alone.
#include "simulate/stepper/arrivals.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>

#include "simulate/random/portable_math.hpp"

namespace mpcta::detail::simulation {
namespace {

// The integral of t^(a-1) (1-t)^(b-1) up to x, over x^a (1-x)^b: the standard continued fraction,
// by Lentz's method. It converges for x up to (a + 1) / (a + b + 2).
double fraction(double a, double b, double x) {
  constexpr int most_terms = 100'000;  // The largest shapes need under a thousand.
  double value = 1, upper = 1, lower = 0;
  const auto take = [&](double term) {
    lower = 1 / (1 + term * lower);
    upper = 1 + term / upper;
    value *= upper * lower;
  };
  for (int m = 0; m < most_terms; ++m) {
    const double before = value, top = a + 2 * m;
    take(-(a + m) * (a + b + m) * x / (top * (top + 1)));
    take((m + 1) * (b - m - 1) * x / ((top + 1) * (top + 2)));
    if (std::abs(value - before) <= 1e-14 * value) break;
  }
  return 1 / (a * value);
}

}  // namespace

std::vector<double> slot_weights(const Burst& burst, Job& job) {
  constexpr double negligible = -60;  // The logarithm of a tail that no draw of 64 bits can hit.
  constexpr std::size_t task_slots = 4096;
  const double a = burst.shape[0], b = burst.shape[1];
  // All is in units of x^a (1-x)^b at the point where the two fractions meet.
  const double left = (a + 1) / (a + b + 2), right = (b + 1) / (a + b + 2);
  const double total = fraction(a, b, left) + fraction(b, a, right);
  const auto slots = static_cast<std::size_t>(burst.slots);
  const auto through = [&](std::size_t slot) {
    if (slot + 1 == slots) return total;
    const double x = static_cast<double>(slot + 1) / static_cast<double>(slots);
    const double y = static_cast<double>(slots - slot - 1) / static_cast<double>(slots);
    const double power = a * portable_log(x / left) + b * portable_log(y / right);
    if (power < negligible) return x < left ? 0 : total;
    const double front = portable_exp(power);
    return x < left ? front * fraction(a, b, x) : total - front * fraction(b, a, y);
  };

  std::vector<double> weights(slots);
  job.parallel_for((slots - 1) / task_slots + 1, [&](std::size_t task, int /*thread*/) {
    const std::size_t end = std::min(slots, (task + 1) * task_slots);
    for (std::size_t slot = task * task_slots; slot < end; ++slot) weights[slot] = through(slot);
  });
  std::adjacent_difference(
      weights.begin(), weights.end(), weights.begin(),
      [](double after, double before) { return std::max(after - before, 0.0); });
  return weights;
}

ArrivalSource::ArrivalSource(const Load& load) : kind_(Kind::tree), load_(load) {}

ArrivalSource::ArrivalSource(const Arrivals& arrivals, Job& job) : kind_(Kind::record) {
  if (const auto* stream = std::get_if<Stream>(&arrivals)) {
    kind_ = Kind::stream;
    rate_ = stream->rate;
    const std::vector<double> weights = LoadTable(Poisson{rate_}).weights();
    poisson_.emplace(weights);
    if (constexpr double light = 0.15; rate_ < light && weights.size() > 1) {
      const double empty = portable_exp(-rate_);
      std::vector<double> gaps{empty * std::accumulate(weights.begin() + 1, weights.end(), 0.0) /
                               weights[0]};
      while (gaps.size() < longest_gap) gaps.push_back(gaps.back() * empty);
      gaps.push_back(portable_exp(-rate_ * longest_gap));
      gaps_.emplace(std::move(gaps));
      not_empty_.emplace(std::vector(weights.begin() + 1, weights.end()));
    }
  } else if (const auto* burst = std::get_if<Burst>(&arrivals)) {
    kind_ = Kind::burst;
    devices_ = static_cast<Count>(burst->devices);
    hazards_ = slot_weights(*burst, job);
    double later = 0;
    for (auto slot = hazards_.rbegin(); slot != hazards_.rend(); ++slot) {
      later += *slot;
      *slot = later > 0 ? *slot / later : 1;
    }
    burst_.emplace(hazards_, devices_);
  } else {
    const std::vector<std::int64_t>& counts = std::get<Recorded>(arrivals).counts;
    counts_.assign(counts.begin(), counts.end());
    while (!counts_.empty() && counts_.back() == 0) counts_.pop_back();
    devices_ = std::accumulate(counts_.begin(), counts_.end(), Count{0});
  }
}

std::vector<double> ArrivalSource::means_to_come() const {
  std::vector<double> means{static_cast<double>(devices_)};
  for (const Count count : counts_) means.push_back(means.back() - count);
  for (const double hazard : hazards_)
    means.push_back(std::max(means.back() * (1 - hazard), 1e-300));
  return means;
}

}  // namespace mpcta::detail::simulation
