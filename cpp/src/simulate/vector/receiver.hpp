// What becomes of a node (docs/methods/simulation.md, "Growing"): the receiver, and what it can
// infer.
#pragma once

#include <cstddef>

#include <mpcta/tree.hpp>

#include "simulate/random/bernoulli.hpp"
#include "simulate/random/random.hpp"
#include "simulate/vector/kernels/routines.hpp"

namespace mpcta::detail::simulation {

/// Nodes that were sent, by what the receiver made of them. The rest were idle.
struct NodeTotals {
  Word sent = 0;
  Word successful = 0;  ///< Unless each has one success: see `succeed_singly`.
  Word collided = 0;
};

/// What became of some roots.
struct RootOutcomes {
  Count successes = 0, successful = 0, collisions = 0;
};

/// Whether some nodes of `tree` may be left unsent.
inline bool infers(const Tree& tree) { return tree.skip || tree.receiver.cancellation; }

/// Whether the levels of `tree` need `Level::decoded`.
inline bool needs_bytes(const Tree& tree) { return tree.receiver.capacity > 1 || infers(tree); }

/// Whether the successful nodes of `tree` are as many as its successes, and so need no counting.
inline bool succeed_singly(const Tree& tree) {
  return !needs_bytes(tree) && tree.receiver.capture == 0;
}

class BitReceiver {
 public:
  BitReceiver(const Tree& tree, const Routines& routines);

  /// Hears `size` nodes of `level` from `first` on, which starts a group. They are whole frames,
  /// unless they are roots. It copies the contenders that go on from each collision to `collided`,
  /// may write a group past them, and returns their number. `Size` is `Byte` or `Count`.
  template <class Size>
  std::size_t hear(Size* nodes, std::size_t size, bool are_roots, const Level& level, Word first,
                   Random& random, Size* collided, NodeTotals& node_totals) const;

  /// Hears a few roots, and leaves the contenders that go on from each collision at their start.
  RootOutcomes hear(Count* roots, std::size_t size, Random& random) const {
    const Count capacity = capacity_;
    RootOutcomes outcomes;
    for (std::size_t root = 0; root < size; ++root) {
      const Count contenders = roots[root];
      OutcomeBits heard{Word{contenders - 1 < capacity}, Word{contenders > capacity}};
      Count captured = 0;
      if (errs_) {
        heard = apply_errors(heard, 1, random);
        captured = static_cast<Count>(heard.successes & heard.collisions);
      }
      const Count successful = static_cast<Count>(heard.successes) - captured;
      roots[outcomes.collisions] = contenders - captured;
      outcomes.successes += successful * contenders + captured;
      outcomes.successful += successful;
      outcomes.collisions += static_cast<Count>(heard.collisions);
    }
    return outcomes;
  }

  /// How many of so many empty roots are heard as collisions.
  Word false_alarms(Word roots, Random& random) const {
    return errs_ ? false_alarm_.events_in(roots, random) : 0;
  }

 private:
  // A bit for each of some nodes, as in `Level`.
  struct OutcomeBits {
    Word successes, collisions;
  };

  OutcomeBits apply_errors(OutcomeBits truth, Word sent, Random& random) const;
  template <class Size, class Branching>
  void infer(const Size* nodes, std::size_t size, Branching branching, Byte* decoded) const;
  template <class Size>
  NodeTotals amend(Size* nodes, std::size_t size, bool are_roots, const Level& part,
                   Random& random) const;

  const Routines& routines_;
  Count branching_, capacity_;
  Bernoulli packet_error_, false_alarm_, capture_;
  bool skip_, cancellation_, succeed_singly_;
  bool errs_;  // Whether any of the chances is above 0.
};

}  // namespace mpcta::detail::simulation
