// docs/methods/steady-state.md, "Solving the chain".
#pragma once

#include <cstddef>
#include <functional>
#include <vector>

#include "support/job.hpp"
#include "support/series.hpp"

namespace mpcta::detail::stream {

/// A banded Markov chain, factored by Gaussian elimination that never subtracts.
class Chain {
 public:
  using Row = std::function<Series(std::size_t)>;

  /// `row` gives the chances of the next state. `likely` is a guess at a likely state.
  Chain(std::size_t states, const Row& row, std::size_t likely, Job& job);

  const std::vector<double>& stationary() const { return stationary_; }

  /// By starting state, up to a constant: the sum of all future `rewards`, whose stationary mean
  /// must be 0.
  std::vector<double> future(std::vector<double> rewards) const;

 private:
  void factor(const Row& row, Job& job);
  void solve();

  std::size_t home_;  // The state that is left out. All others lead to it.
  // The multipliers left of the diagonal, the pivot on it, and the reduced chances right of it.
  std::vector<Series> rows_;
  std::vector<double> stationary_;
};

}  // namespace mpcta::detail::stream
