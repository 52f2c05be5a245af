// A group's transforms for every number of contenders, and the sums that join two groups:
// docs/subtrees.md, "The recursion".
#pragma once

#include <cstdint>
#include <vector>

#include "exact/subtrees/lanes.hpp"
#include "exact/subtrees/rules.hpp"

namespace mpcta::detail::subtrees {

struct Row {
  Pgf slots = {};   ///< L: the slots below.
  Lanes wins = {};  ///< D: the sum over slots d of E[successes in d] w^d.
};

class Table {
 public:
  explicit Table(std::int64_t top = 0)
      : values_(static_cast<std::size_t>(top + 1)), excesses_(values_), wins_(values_) {}

  Row operator[](std::int64_t size) const {
    return {{values_[size], excesses_[size]}, wins_[size]};
  }

  /// Rows are set in rising order from 0, and the latest may be set again.
  void set(std::int64_t size, const Row& row);

  /// L and D, averaged over sizes.
  Lanes mean_slots(const Series& weights) const;
  Lanes mean_wins(const Series& weights) const;

  /// L of `first` and `second` together, which share `size` contenders by `weights`.
  static Pgf slots(const Series& weights, std::int64_t size, const Table& first,
                   const Table& second);

  /// D of `first` after waiting for `second`, and D of `second` after waiting for `first`.
  static Lanes first_wins(const Series& weights, std::int64_t size, const Table& first,
                          const Table& second);
  static Lanes second_wins(const Series& weights, std::int64_t size, const Table& first,
                           const Table& second);

 private:
  std::vector<Lanes> values_, excesses_, wins_;
  std::int64_t live_ = 0;  // L is 0 from this size on, which spares most products at most w.
};

}  // namespace mpcta::detail::subtrees
