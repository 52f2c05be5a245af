// Splits a collision uniformly, where coins will not do.
#pragma once

#include <array>
#include <cstddef>
#include <vector>

#include "simulate/random/random.hpp"

namespace mpcta::detail::simulation {

/// Up to eight children fit in a word, a byte each. A table then lists every way for a *part* of a
/// few contenders to choose, and one draw splits the whole part. With more children, each contender
/// draws for itself, but the tree has few levels. No loop's length depends on a single small node.
class Multinomial {
 public:
  static constexpr std::size_t most_nodes = 1365;

  Multinomial(Count branching, const Routines& routines);

  /// Writes the children of up to `most_nodes` collisions, and may write a word past them. It reads
  /// whole groups.
  void draw(const Byte* nodes, std::size_t size, Random& random, Byte* children) const;

  /// Writes the children of one node of any size.
  void draw(Count node, Random& random, Count* children) const;

 private:
  void pick(const Byte* nodes, std::size_t size, Random& random, Count* places) const;
  void draw_from_table(const Byte* nodes, std::size_t size, Random& random, Byte* children) const;
  void draw_singly(const Byte* nodes, std::size_t size, Random& random, Byte* children) const;

  const Routines& routines_;
  Count branching_;
  MultinomialTable index_{{0}, {1}, 0};
  std::vector<Word> table_;
};

}  // namespace mpcta::detail::simulation
