// docs/subtrees.md, "The recursion" and "Rounding".
#include "exact/subtrees/table.hpp"

#include <algorithm>

namespace mpcta::detail::subtrees {
namespace {

// Once L is this small it is taken as 0. A million nodes then lose `negligible` between them.
constexpr double dead = negligible / 1e6;

// The sum of weights(k) first[k] second[size - k], for k below `first_end` and size - k below
// `second_end`.
Lanes products(const Series& weights, std::int64_t size, const std::vector<Lanes>& first,
               std::int64_t first_end, const std::vector<Lanes>& second, std::int64_t second_end) {
  const std::int64_t begin = std::max(weights.first, size + 1 - second_end);
  const std::int64_t end = std::min(weights.end(), first_end);
  if (begin >= end) return {};
  return convolve(&weights.masses[begin - weights.first], &first[begin], &second[size - begin],
                  end - begin);
}

Lanes mean(const Series& weights, const std::vector<Lanes>& first) {
  return weigh(weights.masses.data(), first.data() + weights.first, weights.size());
}

}  // namespace

void Table::set(std::int64_t size, const Row& row) {
  bool is_dead = true;
  for (std::size_t lane = 0; lane < lane_count; ++lane) {
    is_dead = is_dead && row.slots.value.norm(lane) < dead * dead;
  }
  if (size == 0) live_ = 0;
  if (!is_dead) live_ = size + 1;
  values_[size] = is_dead ? Lanes{} : row.slots.value;
  excesses_[size] = row.slots.excess;
  wins_[size] = row.wins;
}

Lanes Table::mean_slots(const Series& weights) const { return mean(weights, values_); }

Lanes Table::mean_wins(const Series& weights) const { return mean(weights, wins_); }

Pgf Table::slots(const Series& weights, std::int64_t size, const Table& first,
                 const Table& second) {
  Pgf both{products(weights, size, first.values_, first.live_, second.values_, second.live_)};
  for (std::size_t lane = 0; lane < lane_count; ++lane) {
    if (!needs_excess(both.value, lane)) continue;
    both.excess = mean(weights, first.excesses_) +
                  products(weights, size, first.values_, first.live_, second.excesses_, size + 1);
    break;
  }
  return reconciled(both);
}

Lanes Table::first_wins(const Series& weights, std::int64_t size, const Table& first,
                        const Table& second) {
  return products(weights, size, first.wins_, size + 1, second.values_, second.live_);
}

Lanes Table::second_wins(const Series& weights, std::int64_t size, const Table& first,
                         const Table& second) {
  return products(weights, size, first.values_, first.live_, second.wins_, size + 1);
}

}  // namespace mpcta::detail::subtrees
