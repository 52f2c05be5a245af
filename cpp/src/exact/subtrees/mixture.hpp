// One load as a mixture of sizes, and its result: docs/methods/subtrees.md, "Loads and blocks".
#pragma once

#include <cstdint>
#include <vector>

#include <mpcta/analyze.hpp>

#include "counting/population.hpp"
#include "exact/subtrees/block.hpp"
#include "exact/subtrees/demand.hpp"
#include "exact/subtrees/table.hpp"
#include "support/unit_roots.hpp"

namespace mpcta::detail::subtrees {

/// The greatest number of contenders that matters under the tree's load, and at least 1.
std::int64_t largest_size(const Tree& tree);

class Mixture {
 public:
  Mixture(const Block& block, const Load& load);

  /// Adds the rows that it takes from a pass.
  void ask(Demand& demand) const;

  /// Takes its share of one pass. Threads may give it different panels at once.
  void add(std::int64_t panel, const Table& roots);

  /// Once it has every panel. It checks the laws, and leaves out tails of `cut`.
  Result result(const UnitRoots& unit_roots, double cut, Job& job) const;

 private:
  Series masses(const std::vector<Lanes>& transform, const UnitRoots& unit_roots,
                std::int64_t first, Job& job) const;
  Series delay(const UnitRoots& unit_roots, Job& job) const;

  const Block& block_;
  // The weights of sizes for what is per tree and per contender; and the same for roots.
  Series per_tree_, per_contender_, roots_per_tree_, roots_per_contender_;
  double success_;  // The chance that a contender succeeds.
  std::vector<Lanes> slots_, wins_;
};

}  // namespace mpcta::detail::subtrees
