// How a collision splits (docs/methods/simulation.md, "Growing").
#pragma once

#include <cstddef>
#include <vector>

#include <mpcta/tree.hpp>

#include "simulate/random/bernoulli.hpp"
#include "simulate/random/multinomial.hpp"
#include "simulate/random/random.hpp"

namespace mpcta::detail::simulation {

/// The children made at once, so that they stay in the cache.
constexpr std::size_t piece = 4096;

/// Uniform splits toss coins if the branching is a power of two, and use `Multinomial` if not. The
/// others toss biased coins.
class Splitter {
 public:
  Splitter(const Tree& tree, const Multinomial& multinomial, const Routines& routines);

  /// The collisions whose children fit in a piece. It is a whole number of groups.
  std::size_t most_nodes() const { return piece / (group * branching_) * group; }

  /// The children of up to `most_nodes()` collisions, frame after frame. They last until the next
  /// call.
  Count* split(const Count* nodes, std::size_t size, Random& random);

  /// The same for nodes of a byte. Zeros fill up their last group, and that of the children.
  Byte* split(const Byte* nodes, std::size_t size, Random& random);

  /// Starts a level of such nodes: the first, with its largest node, or the next.
  void begin_level(Byte largest) { largest_ = largest, largest_child_ = 0; }
  void begin_level() { begin_level(largest_child_); }

 private:
  // Those contenders of a collision that go to a range of its children.
  struct Subset {
    Count frame, contenders;
  };

  Byte* halve(const Byte* nodes, std::size_t size, Random& random);
  template <class Size>
  void split_unevenly(const Size* nodes, std::size_t size, Random& random, Size* children);
  template <class Size>
  void part(Subset* subsets, std::size_t size, Count first, Count end, Random& random,
            Size* children);

  const Multinomial& multinomial_;
  const Routines& routines_;
  Count branching_;
  bool by_coins_;  // Whether the branching is a power of two.
  Byte largest_ = 0, largest_child_ = 0;

  // Empty if the split is uniform. Else, for the range of children that is cut before each child:
  struct Cut {
    Bernoulli lesser;  // the chance of its less likely side,
    bool is_first;     // and whether that is the first.
  };
  std::vector<Cut> cuts_;

  std::vector<Count> large_;
  std::vector<Byte> small_;
  std::vector<Subset> subsets_;
  std::vector<Word> coins_;
};

}  // namespace mpcta::detail::simulation
