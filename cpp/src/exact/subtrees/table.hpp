// A group's transforms for every number of contenders, and the sums that join two groups:
// docs/methods/subtrees.md, "The recursion".
#pragma once

#include <cstdint>
#include <vector>

#include <mpcta/execution.hpp>

#include "exact/subtrees/lanes.hpp"
#include "exact/subtrees/setup.hpp"
#include "exact/subtrees/sums.hpp"

namespace mpcta::detail::subtrees {

struct Row {
  Pgf slots = {};   ///< L: the slots below.
  Lanes wins = {};  ///< D: the sum over slots d of E[successes in d] w^d.
};

class Table {
 public:
  Table(std::int64_t top, Kernel kernel);

  Row operator[](std::int64_t size) const {
    return {{values_[size], excesses_[size]}, wins_[size]};
  }

  /// Rows are set in rising order from 0, and the latest may be set again.
  void set(std::int64_t size, const Row& row);

  /// L and D, averaged over sizes.
  Lanes mean_slots(const Series& weights) const;
  Lanes mean_wins(const Series& weights) const;

  /// L of this group and the `second` together, which share `size` contenders by `weights`.
  Pgf joint_slots(const Series& weights, std::int64_t size, const Table& second) const;

  /// D of this group after waiting for the `second`, and D of the `second` after waiting for this.
  Lanes first_wins(const Series& weights, std::int64_t size, const Table& second) const;
  Lanes second_wins(const Series& weights, std::int64_t size, const Table& second) const;

 private:
  using Column = std::vector<Lanes>;

  Lanes mean(const Series& weights, const Column& column) const;
  Lanes products(const Series& weights, std::int64_t size, const Column& first,
                 std::int64_t first_end, const Column& second, std::int64_t second_end) const;

  Sums sums_;
  Column values_, excesses_, wins_;
  std::int64_t live_ = 0;  // L is 0 from this size on, which spares most products at most w.
  std::int64_t latest_ = 0, live_before_ = 0;  // The latest row, and `live_` without it.
};

}  // namespace mpcta::detail::subtrees
