// How a collision splits, in the mean: docs/methods/steady-state.md, "The mean
// number of nodes".
#pragma once

#include <cstddef>
#include <vector>

#include <mpcta/tree.hpp>

namespace mpcta::detail {

class SplitMeans {
 public:
  /// The children that have one chance.
  struct Kind {
    double chance;
    double children;
  };

  /// Refuses an option that it does not know. It leaves `max_attempts` to its caller.
  explicit SplitMeans(const Tree& rules);

  const std::vector<Kind>& kinds() const { return kinds_; }

  /// The chance of a last child that is split unsent when it has everyone; 0 without `skip`.
  double skipped_chance() const { return skipped_chance_; }

  /// The mean number of children that cancellation leaves unsent, when so many contenders split.
  double cancelled(std::size_t contenders) const;
  double cancelled_under(double load) const;

 private:
  Receiver receiver_;
  std::vector<Kind> kinds_;
  std::vector<double> rests_;  // The chance of a child or a later one, but for the first and last.
  double skipped_chance_ = 0;
};

using Matrix = std::vector<std::vector<double>>;

/// At [n][k], for n up to `most`: the mean number of children of these `kinds` that hold k, when n
/// contenders split.
Matrix children_of(const std::vector<SplitMeans::Kind>& kinds, std::size_t most);

/// P(N = n) for a Poisson N, for n up to `most`. The `mean` must be below 700, or all are 0.
std::vector<double> poisson_masses(double mean, std::size_t most);

}  // namespace mpcta::detail
