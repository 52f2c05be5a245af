#include "simulate/statistics/tally.hpp"

#include <algorithm>

namespace mpcta::detail::simulation {

void Tally::prepare(std::size_t size, Job& job) {
  constexpr std::size_t step = std::size_t{1} << 20;
  tails_.reserve(size);
  squares_.reserve(size);
  if (totals_vary_) products_.reserve(size);
  for (; tails_.size() < size; job.advance()) extend(std::min(tails_.size() + step, size));
}

void Tally::extend(std::size_t size) {
  tails_.resize(size);
  squares_.resize(size);
  if (totals_vary_) products_.resize(size);
}

void Tally::carry() {
  const auto move_top_bits = [](Words& words, Words& carries) {
    carries.resize(words.size());
    for (std::size_t column = 0; column < words.size(); ++column) {
      carries[column] += words[column] / half;
      words[column] %= half;
    }
  };
  move_top_bits(squares_, square_carries_);
  move_top_bits(products_, product_carries_);
  headroom_ = half;
}

void Histogram::extend(Word value) {
  if (counts_.empty()) first_ = value;
  if (value < first_) {
    counts_.insert(counts_.begin(), first_ - value, 0);
    first_ = value;
  }
  counts_.resize(std::max<std::size_t>(counts_.size(), value - first_ + 1));
}

}  // namespace mpcta::detail::simulation
