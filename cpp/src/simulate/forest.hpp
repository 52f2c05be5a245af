// Grows a block of trees at once, level by level, so that even small trees fill the vectors.
#pragma once

#include <cstddef>
#include <vector>

#include <mpcta/tree.hpp>

#include "simulate/dealer.hpp"
#include "simulate/load_table.hpp"
#include "simulate/random.hpp"
#include "simulate/routines.hpp"

namespace mpcta::detail::simulation {

/// Buffers only ever grow, so that a worker soon stops allocating.
template <class Value>
Value* room(std::vector<Value>& buffer, std::size_t size) {
  if (buffer.size() < size) buffer.resize(size + size / 16);
  return buffer.data();
}

/// What a tree has in slot 0.
struct Root {
  Count contenders = 0;
  Count successes = 0;
  Count collisions = 0;
};

/// How a node splits depends neither on the channels nor on the order, so a forest knows no slots.
/// It holds the sizes of one level's collisions, and two bits for each node of the levels before.
class Forest {
 public:
  Forest(const Tree& tree, const LoadTable& load, const Dealer& dealer, const Routines& routines);

  /// Replaces the forest with `trees` new trees.
  void grow(std::size_t trees, Random& random);

  const std::vector<Root>& roots() const { return roots_; }
  /// The levels from 1 on, and all their nodes.
  std::vector<Level>& levels() { return levels_; }
  Word nodes() const { return nodes_; }

 private:
  struct Bits {
    std::vector<Word> successes, collisions;
  };

  void choose_roots(Root& root, Random& random);
  Bits& add_level(Word nodes);
  void split_large(Random& random);
  void split_small(Random& random);
  const Byte* halve(const Byte* nodes, std::size_t size, Random& random, Byte& largest);

  const Tree& tree_;
  const LoadTable& load_;
  const Dealer& dealer_;
  const Routines& routines_;
  Count branching_;
  bool by_coins_;  // Whether the branching is a power of two.

  std::vector<Root> roots_;
  std::vector<Bits> bits_;
  std::vector<Level> levels_;
  Word nodes_ = 0;

  // The collisions to split next are in `large_` until the largest fits a byte, then in `small_`.
  std::vector<Count> large_, next_large_;
  std::vector<Byte> small_, next_small_, children_;
  std::size_t collisions_ = 0;
  Count largest_ = 0;
};

}  // namespace mpcta::detail::simulation
