// Splits a collision when the branching is no power of two, so that coins will not do.
#pragma once

#include <array>
#include <cstddef>
#include <vector>

#include "simulate/random.hpp"

namespace mpcta::detail::simulation {

/// Up to eight children fit in a word, a byte each. A table then lists every way for a hand of a
/// few contenders to choose, and one draw deals the whole hand. With more children, each contender
/// draws for itself, but the tree has few levels. No loop's length depends on a single small node.
class Dealer {
 public:
  static constexpr std::size_t most_nodes = 1365;

  explicit Dealer(Count branching);

  /// Writes the children of up to `most_nodes` collisions, and may write a word past them.
  void deal(const Byte* nodes, std::size_t size, Random& random, Byte* children) const;

  /// Writes the children of one node of any size.
  void deal(Count node, Random& random, Count* children) const;

 private:
  struct Hands {
    Count first = 0;
    Count size = 1;
  };

  void deal_hands(const Byte* nodes, std::size_t size, Random& random, Byte* children) const;
  void deal_singly(const Byte* nodes, std::size_t size, Random& random, Byte* children) const;

  Count branching_;
  Count largest_hand_ = 0;
  std::array<Hands, 8> hands_{};  // Where in `table_` the hands of each size are.
  std::vector<Word> table_;
};

}  // namespace mpcta::detail::simulation
