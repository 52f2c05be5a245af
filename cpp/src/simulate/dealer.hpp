// Splits a collision when the branching is no power of two, so that coins will not do.
#pragma once

#include <array>
#include <cstddef>
#include <vector>

#include "simulate/stream.hpp"

namespace mpcta::detail::simulation {

/// Up to eight children fit in a word, a byte each. A table then lists every way for a hand of a
/// few contenders to choose, and one draw deals the whole hand. With more children, each contender
/// draws for itself, but the tree has few levels.
class Dealer {
 public:
  explicit Dealer(Count branching);

  /// Writes the children of `size` nodes, and may write a word past them.
  void deal(const Byte* nodes, std::size_t size, Stream& stream, Byte* children) const;

  /// Writes the children of one node of any size.
  void deal(Count node, Stream& stream, Count* children) const;

 private:
  struct Hands {
    Count first = 0;
    Count size = 1;
  };

  Count branching_;
  Count largest_hand_ = 0;
  std::array<Hands, 8> hands_{};  // Where in `table_` the hands of each size are.
  std::vector<Word> table_;
};

}  // namespace mpcta::detail::simulation
