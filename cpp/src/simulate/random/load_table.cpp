#include "simulate/random/load_table.hpp"

#include <algorithm>
#include <numeric>

namespace mpcta::detail::simulation {

LoadTable::LoadTable(const Load& load) {
  const double mean = mean_contenders(load);
  const auto* binomial = std::get_if<Binomial>(&load);
  least_ = static_cast<Count>(mean);
  if (mean == 0 || std::holds_alternative<std::int64_t>(load)) return;
  if (binomial != nullptr && binomial->probability == 1) return;

  // P(N = n + 1) / P(N = n).
  const auto ratio = [&](Count n) {
    if (binomial == nullptr) return mean / (n + 1);
    const double odds = binomial->probability / (1 - binomial->probability);
    return static_cast<double>(binomial->devices - n) * odds / (n + 1);
  };
  constexpr double negligible = 1e-20;  // Of the weight at the mean; draws have 53 bits.
  const Count centre = least_;
  for (; least_ > 0 && cumulative_.back() > negligible; --least_) {
    cumulative_.push_back(cumulative_.back() / ratio(least_ - 1));
  }
  std::reverse(cumulative_.begin(), cumulative_.end());
  for (Count n = centre; cumulative_.back() > negligible; ++n) {
    cumulative_.push_back(cumulative_.back() * ratio(n));
  }
  std::partial_sum(cumulative_.begin(), cumulative_.end(), cumulative_.begin());
}

std::vector<double> LoadTable::weights() const {
  std::vector<double> weights(least_ + cumulative_.size());
  std::adjacent_difference(cumulative_.begin(), cumulative_.end(), weights.begin() + least_);
  return weights;
}

// The first entry above the level, by a bisection with no branch to mispredict.
Count LoadTable::search(Word word) const {
  const double level = static_cast<double>(word >> 11) * 0x1p-53 * cumulative_.back();
  std::size_t first = 0;
  for (std::size_t size = cumulative_.size(); size > 1; size -= size / 2) {
    first += size / 2 * std::size_t{cumulative_[first + size / 2 - 1] <= level};
  }
  return least_ + static_cast<Count>(first);
}

}  // namespace mpcta::detail::simulation
