// docs/methods/steady-state.md, "The mean number of nodes".
#pragma once

#include <vector>

#include "model/split_means.hpp"
#include "support/job.hpp"

namespace mpcta::detail {

/// Refuses a split that gives one child nearly everyone.
void require_moderate_split(const Tree& rules);

/// The mean number of nodes that a root's subtree sends, for any rule, without `max_attempts`.
class MeanNodes {
 public:
  /// Whether every subtree ends without `max_attempts`, and the split is not too lopsided.
  static bool exist(const Tree& rules);

  MeanNodes(const Tree& rules, Job& job);

  /// Under a Poisson load of at most 10^19.
  double under(double load) const { return value(sent_, load); }

  /// The limit superior of the nodes per contender.
  double most_per_contender() const;

 private:
  /// A mean by the number of contenders, and per contender on a grid in the logarithm of the load.
  struct Table {
    std::vector<double> by_count;
    std::vector<double> by_load;
  };

  void fill_counts(const Receiver& receiver);
  void fill_loads(double capture, Job& job);
  double value(const Table& table, double load) const;
  double per_contender(const Table& table, double log_load) const;
  double below(double load) const;
  double entropy() const;
  double oscillation_period() const;
  double mean_limit() const;
  double periodic_limit(double period, double phase) const;

  SplitMeans splits_;
  double step_;
  Table sent_;   // A node and its subtree.
  Table below_;  // What is sent below a node that splits.
};

}  // namespace mpcta::detail
