#include "simulate/statistics/weighted.hpp"

#include <algorithm>
#include <cmath>
#include <limits>
#include <numeric>

namespace mpcta::detail::simulation {

void WeightedSums::add(const Replica& replica) {
  const std::vector<double>& counts = replica.counts;
  counts_.resize(std::max(counts_.size(), counts.size()));
  tails_.resize(counts_.size());
  const double total = std::accumulate(counts.rbegin(), counts.rend(), 0.0);
  double tail = 0, values = 0;
  for (std::size_t value = counts.size(); value-- > 0; tail += counts[value]) {
    counts_[value] += counts[value];
    tails_[value].add(tail, total);
    values += tail;
  }
  total_.add(total, total), lost_.add(replica.lost, total), values_.add(values, total);
  ++replicas_;
}

double WeightedSums::error(const Sums& sums) const {
  if (replicas_ < 2 || total_.sum == 0) return std::numeric_limits<double>::infinity();
  const double ratio = sums.sum / total_.sum, count = static_cast<double>(replicas_);
  const double residual = sums.squares - ratio * (2 * sums.products - ratio * total_.squares);
  return std::sqrt(std::max(residual, 0.0) * count / (count - 1)) / total_.sum;
}

SampledDistribution WeightedSums::law() const {
  if (total_.sum == 0) return {0, {}, replicas_, 0, 0, {}};
  std::size_t first = 0, end = counts_.size();
  while (counts_[first] == 0) ++first;
  while (counts_[end - 1] == 0) --end;
  std::vector<double> probabilities, errors;
  for (std::size_t value = first; value < end; ++value) {
    probabilities.push_back(counts_[value] / total_.sum);
    errors.push_back(error(tails_[value]));
  }
  const double units =
      std::min(static_cast<double>(replicas_), total_.sum * total_.sum / total_.squares);
  return {static_cast<std::int64_t>(first),
          std::move(probabilities),
          replicas_,
          units,
          error(values_),
          std::move(errors)};
}

}  // namespace mpcta::detail::simulation
