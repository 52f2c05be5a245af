#include <mpcta/distribution.hpp>

#include <algorithm>
#include <cmath>
#include <stdexcept>
#include <utility>

#include "support/refuse.hpp"
#include "support/sum.hpp"

namespace mpcta {
namespace {

using detail::refuse;
using detail::setting;
using detail::Sum;
using detail::way_out;

// A tail within this relative distance of a level has reached it: 1/2 stays a median when it is
// computed as 0.5000000000000001.
constexpr double tie = 1e-13;

constexpr std::int64_t largest_value = std::int64_t{1} << 52;

// 1 - level, moved up or down by what counts as a tie. A level near 1 has lost the last digits of
// its tail to rounding, by up to half the spacing of doubles there.
double complement(double level, double sign) {
  const double rounding = level > 0.5 && level < 1 ? 0x1p-54 : 0;
  return (1 - level) * (1 + sign * tie) + sign * rounding;
}

}  // namespace

Distribution::Distribution(std::int64_t first, std::vector<double> probabilities, double error,
                           std::int64_t runs, double finest)
    : first_(first),
      probabilities_(std::move(probabilities)),
      error_(error),
      runs_(runs),
      finest_(finest) {
  detail::require_between("first", first, -largest_value, largest_value);
  detail::require_between("runs", runs, 0, std::numeric_limits<std::int64_t>::max());
  detail::require_chance("error", error);
  detail::require_chance("finest", finest);
  if (empty()) return;

  Sum mass;
  for (const double probability : probabilities_) {
    if (!(probability >= 0)) refuse("probabilities must be 0 or more, but one is ", probability);
    mass += probability;
  }
  if (!(mass.value() > 0 && std::abs(mass.value() - 1) <= error + 1e-9)) {
    refuse("probabilities must add up to 1, but add up to ", mass.value());
  }

  while (probabilities_.back() == 0) probabilities_.pop_back();
  const auto start = std::find_if(probabilities_.begin(), probabilities_.end(),
                                  [](double probability) { return probability > 0; });
  first_ += start - probabilities_.begin();
  probabilities_.erase(probabilities_.begin(), start);

  tails_.resize(probabilities_.size());
  for (Sum below; middle_ + 1 < tails_.size(); ++middle_) {
    below += probabilities_[middle_];
    if (below.value() >= 0.5) break;
    tails_[middle_] = below.value();
  }
  Sum above;
  for (std::size_t index = tails_.size(); index-- > middle_;) {
    tails_[index] = std::min(above.value(), 0.5);
    above += probabilities_[index];
  }
}

double Distribution::pmf(std::int64_t value) const {
  require_values();
  if (value < first_ || value > last()) return 0;
  return probabilities_[static_cast<std::size_t>(value - first_)];
}

double Distribution::cdf(std::int64_t value) const {
  require_values();
  if (value < first_) return 0;
  const auto index = static_cast<std::size_t>(std::min(value, last()) - first_);
  return index < middle_ ? tails_[index] : 1 - tails_[index];
}

double Distribution::sf(std::int64_t value) const {
  require_values();
  if (value < first_) return 1;
  const auto index = static_cast<std::size_t>(std::min(value, last()) - first_);
  return index < middle_ ? 1 - tails_[index] : tails_[index];
}

std::int64_t Distribution::ppf(double level) const {
  require_resolved(level);
  return search(level * (1 - tie), complement(level, 1));
}

std::int64_t Distribution::isf(double level) const {
  require_resolved(level);
  return search(complement(level, -1), level * (1 + tie));
}

std::int64_t Distribution::from_uniform(double uniform) const {
  require_values();
  detail::require_chance("uniform", uniform);
  return search(uniform, 1 - uniform);
}

double Distribution::moment(int order, double about) const {
  require_values();
  detail::require_between("order", order, 0, 32);
  Sum sum;
  double value = static_cast<double>(first_) - about;
  for (double term : probabilities_) {
    for (int factor = 0; factor < order; ++factor) term *= value;
    sum += term;
    value += 1;
  }
  return sum.value();
}

// The least value with cdf >= below, or, in the upper half, with sf <= above.
std::int64_t Distribution::search(double below, double above) const {
  const auto middle = tails_.begin() + static_cast<std::ptrdiff_t>(middle_);
  const auto found =
      below < 0.5
          ? std::lower_bound(tails_.begin(), middle, below)
          : std::partition_point(middle, tails_.end(), [=](double tail) { return tail > above; });
  return first_ + (found - tails_.begin());
}

void Distribution::require_values() const {
  if (empty()) {
    throw std::domain_error(
        "this law has no values: there is no delay where no contender succeeds, and no length for "
        "a stream under ALOHA or spare access. Where all give up, raise max_attempts or lower "
        "packet_error");
  }
}

void Distribution::require_resolved(double level) const {
  require_values();
  detail::require_chance("q", level);
  const double tail = std::min(level, 1 - level);
  if (tail == 0) return;
  if (finest_ > 0) {
    // A level near 1 has lost the last digits of its tail.
    if (tail < 0.5 && tail + (level > 0.5 ? 0x1p-53 : 0) < finest_ * (1 - 1e-6)) {
      refuse(detail::Reason::past_limit, "a tail of ", tail, " is finer than the ", finest_,
             " that this simulation has reached", way_out, "use ",
             setting("tail", detail::to_text(tail)));
    }
  } else if (runs_ > 0) {
    const double needed = std::ceil((1 - 1e-6) / tail);
    if (tail < 0.5 && needed > static_cast<double>(runs_)) {
      refuse(detail::Reason::past_limit, "a tail of ", tail,
             " is finer than this simulation can show", way_out, "use ",
             needed < 1e18 ? setting("runs", std::llround(needed)) : setting("runs", needed),
             " or more");
    }
  } else if (tail < error_) {
    refuse(detail::Reason::past_limit, "a tail of ", tail, " is finer than this result's error of ",
           error_, way_out, "use ", setting("tolerance", tail / 100), ", if the method reaches it");
  }
}

double ks_distance(const Distribution& first, const Distribution& second) {
  double distance = std::abs(first.cdf(second.first()) - second.cdf(second.first()));
  for (const Distribution* steps : {&first, &second}) {
    for (std::int64_t value = steps->first(); value <= steps->last(); ++value) {
      distance = std::max(distance, std::abs(first.cdf(value) - second.cdf(value)));
    }
  }
  return distance;
}

}  // namespace mpcta
