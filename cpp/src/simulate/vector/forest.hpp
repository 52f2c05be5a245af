// Grows a block of trees at once, level by level, so that even small trees fill the vectors
// (docs/methods/simulation.md, "Growing").
#pragma once

#include <cstddef>
#include <vector>

#include <mpcta/tree.hpp>

#include "simulate/random/load_table.hpp"
#include "simulate/random/random.hpp"
#include "simulate/vector/kernels/routines.hpp"
#include "simulate/vector/receiver.hpp"
#include "simulate/vector/splitter.hpp"

namespace mpcta::detail::simulation {

/// Whether the roots of `tree` are the first level of its forests. They are if they take several
/// slots, unless nearly all are empty. Otherwise a forest only has their counts.
bool roots_are_a_level(const Tree& tree);

/// The slots that the roots take.
inline Word root_slots(const Tree& tree) {
  return static_cast<Word>((tree.roots - 1) / tree.channels + 1);
}

/// One tree's contenders, and what became of its roots if those are no level.
struct Roots {
  Count contenders = 0;
  Count successes = 0;
  Count collisions = 0;
  Count last_collisions = 0;  ///< Those in the roots' last slot.
};

/// How a node splits depends neither on the channels nor on the order, so a forest knows no slots
/// but the roots'. It holds the sizes of one level's collisions, and what became of all nodes.
class Forest {
 public:
  Forest(const Tree& tree, const LoadTable& load, const Multinomial& multinomial,
         const Routines& routines);

  /// Replaces the forest with `trees` new trees. Refuses a tree that outgrows the limits.
  void grow(std::size_t trees, Random& random);

  const std::vector<Roots>& roots() const { return roots_; }
  /// The successes in each slot of each tree's roots, if these take several and are no level.
  const Count* root_successes() const { return root_successes_.data(); }
  std::vector<Level>& levels() { return levels_; }
  /// Those of all levels, sent or not.
  Word nodes() const { return nodes_; }
  const NodeTotals& node_totals() const { return totals_; }

 private:
  struct Storage {
    std::vector<Word> successes, collisions;
    std::vector<Byte> decoded;
  };

  // In roots.cpp.
  void draw_root_level(Random& random);
  void draw_root_counts(Random& random);
  Count draw_root_slot(Count contenders, Word roots, Roots& counts, Random& random);

  const Level& add_level(Word nodes);
  template <class Size>
  void split_level(std::vector<Size>& nodes, std::vector<Size>& next, Random& random);

  const Tree& tree_;
  const LoadTable& load_;
  Splitter splitter_;
  BitReceiver receiver_;
  Count branching_;
  bool roots_are_a_level_;
  Word most_nodes_, most_levels_;

  std::vector<Roots> roots_;
  std::vector<Count> root_successes_;
  std::vector<Storage> storage_;
  std::vector<Level> levels_;
  Word nodes_ = 0;
  NodeTotals totals_;

  // The collisions to split next are in `large_` until the largest fits a byte, then in `small_`.
  std::vector<Count> large_, next_large_;
  std::vector<Byte> small_, next_small_;
  std::size_t collisions_ = 0;
};

}  // namespace mpcta::detail::simulation
