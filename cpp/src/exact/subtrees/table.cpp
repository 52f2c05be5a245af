// docs/methods/subtrees.md, "The recursion" and "Rounding".
#include "exact/subtrees/table.hpp"

#include <algorithm>

namespace mpcta::detail::subtrees {
namespace {

// Once L is this small it is taken as 0. A million nodes then lose `negligible` between them.
constexpr double dead = negligible / 1e6;

Sums sums_for([[maybe_unused]] Kernel kernel) {
#ifdef MPCTA_X86_KERNELS
  if (kernel != Kernel::portable) return avx2_sums();
#endif
  return portable_sums();
}

}  // namespace

Table::Table(std::int64_t top, Kernel kernel)
    : sums_(sums_for(kernel)),
      values_(static_cast<std::size_t>(top + 1)),
      excesses_(values_),
      wins_(values_) {}

Lanes Table::mean(const Series& weights, const Column& column) const {
  Lanes sum;
  sums_.weigh(weights.masses.data(), column.data() + weights.first, weights.size(), &sum);
  return sum;
}

// The sum of weights(k) first[k] second[size - k], for k below `first_end` and size - k below
// `second_end`.
Lanes Table::products(const Series& weights, std::int64_t size, const Column& first,
                      std::int64_t first_end, const Column& second, std::int64_t second_end) const {
  const std::int64_t begin = std::max(weights.first, size + 1 - second_end);
  const std::int64_t end = std::min(weights.end(), first_end);
  Lanes sum;
  if (begin < end) {
    sums_.convolve(&weights.masses[begin - weights.first], &first[begin], &second[size - begin],
                   end - begin, &sum);
  }
  return sum;
}

void Table::set(std::int64_t size, const Row& row) {
  bool is_dead = true;
  for (std::size_t lane = 0; lane < lane_count; ++lane) {
    is_dead = is_dead && row.slots.value.norm(lane) < dead * dead;
  }
  if (size != latest_) live_before_ = size == 0 ? 0 : live_;
  latest_ = size;
  live_ = is_dead ? live_before_ : size + 1;
  values_[size] = is_dead ? Lanes{} : row.slots.value;
  excesses_[size] = row.slots.excess;
  wins_[size] = row.wins;
}

Lanes Table::mean_slots(const Series& weights) const { return mean(weights, values_); }

Lanes Table::mean_wins(const Series& weights) const { return mean(weights, wins_); }

Pgf Table::joint_slots(const Series& weights, std::int64_t size, const Table& second) const {
  Pgf both{products(weights, size, values_, live_, second.values_, second.live_)};
  for (std::size_t lane = 0; lane < lane_count; ++lane) {
    if (!needs_excess(both.value, lane)) continue;
    both.excess = mean(weights, excesses_) +
                  products(weights, size, values_, live_, second.excesses_, size + 1);
    break;
  }
  return reconciled(both);
}

Lanes Table::first_wins(const Series& weights, std::int64_t size, const Table& second) const {
  return products(weights, size, wins_, size + 1, second.values_, second.live_);
}

Lanes Table::second_wins(const Series& weights, std::int64_t size, const Table& second) const {
  return products(weights, size, values_, live_, second.wins_, size + 1);
}

}  // namespace mpcta::detail::subtrees
