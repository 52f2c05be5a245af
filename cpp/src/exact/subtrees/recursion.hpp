// One pass over all sizes of subtrees, at four values of w: docs/methods/subtrees.md, "The
// recursion".
#pragma once

#include <cstdint>
#include <functional>
#include <vector>

#include "exact/subtrees/demand.hpp"
#include "exact/subtrees/groups.hpp"
#include "exact/subtrees/loops.hpp"
#include "exact/subtrees/table.hpp"

namespace mpcta::detail::subtrees {

/// Gives w to a power.
using Powers = std::function<Pgf(std::int64_t)>;

/// One thread's tables. Each pass returns the rows of all the roots together, by their contenders:
/// L counts the slots after the roots' own. D counts from the first slot on one channel; on Q
/// channels it counts from the roots' last slot, and leaves out the successes in the roots.
class Recursion {
 public:
  /// `frame_successes` has the mean successes in a collision's children themselves, by its size.
  /// Rows outside `demand` mean nothing.
  Recursion(const Setup& rules, const Groups& groups, const Demand& demand,
            const std::vector<double>& frame_successes, Kernel kernel);

  const Table& depth_first(const Powers& powers, Job& job);
  const Table& breadth_first(const Powers& powers, std::int64_t levels, Job& job);

 private:
  /// Which successes D counts: all, or those so many levels below the group's nodes.
  static constexpr std::int64_t all_levels = -1;

  void start(const Powers& powers);
  void set_node(std::int64_t size, std::int64_t level);
  void set_collision(std::int64_t size, std::int64_t level);
  void set_group(std::size_t index, std::int64_t size, std::int64_t level);
  void set_leaves();
  void set_roots(std::int64_t level);
  void add_level(const Reach& reach, std::int64_t level);
  void split_for_ever(std::int64_t size);
  Row sent(const Row& row, std::int64_t slots) const;

  const Setup& rules_;
  const Groups& groups_;
  const Demand& demand_;
  const std::vector<double>& frame_successes_;
  Loops loops_;
  std::vector<Pgf> powers_;     // w^k, up to the branching.
  std::vector<Lanes> strides_;  // For each group, w to the slots of its own nodes.
  std::vector<Table> tables_;
  std::vector<Table> shallower_;  // The tables of one level less.
  Table totals_;
};

}  // namespace mpcta::detail::subtrees
