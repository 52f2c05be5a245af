#include "simulate/random/alias_table.hpp"

#include <numeric>

namespace mpcta::detail::simulation {

AliasTable::AliasTable(std::vector<double> weights) {
  while (mask_ + 1 < weights.size()) mask_ = 2 * mask_ + 1;
  weights.resize(mask_ + 1);
  const double scale =
      static_cast<double>(weights.size()) / std::accumulate(weights.begin(), weights.end(), 0.0);
  for (double& weight : weights) weight *= scale;
  entries_.resize(weights.size());
  std::iota(entries_.begin(), entries_.end(), Word{0});

  // Each light column is filled up from the first heavy one, which may turn light in its turn.
  const auto next_heavy = [&](std::size_t column) {
    while (column < weights.size() && weights[column] < 1) ++column;
    return column;
  };
  std::size_t heavy = next_heavy(0);
  for (std::size_t first = 0; first < weights.size(); ++first) {
    for (std::size_t light = first; weights[light] < 1 && heavy < weights.size();) {
      entries_[light] = static_cast<Word>(weights[light] * 0x1p40) << 24 | heavy;
      weights[heavy] = (weights[heavy] + weights[light]) - 1;
      if (weights[heavy] >= 1) break;
      light = heavy;
      heavy = next_heavy(heavy);
      if (light > first) break;  // The outer loop has yet to come to it.
    }
  }
}

}  // namespace mpcta::detail::simulation
