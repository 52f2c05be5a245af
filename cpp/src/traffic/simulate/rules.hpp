// What becomes of a node, and how a collision splits, for every access rule.
#pragma once

#include <mpcta/tree.hpp>

#include "simulate/bits.hpp"
#include "simulate/dealer.hpp"
#include "traffic/simulate/alias.hpp"

namespace mpcta::detail::traffic {

using simulation::Random;

/// An event of a given chance, to 53 bits. One that cannot happen takes no draw.
class Event {
 public:
  explicit Event(double chance) : level_(static_cast<Word>(chance * 0x1p53)) {}
  bool possible() const { return level_ > 0; }
  bool happens(Random& random) const { return possible() && random.next() >> 11 < level_; }

 private:
  Word level_;
};

/// Uniform below `bound`.
inline Count any_below(Count bound, Random& random) {
  return random.below(bound, static_cast<Count>(random.next()));
}

struct Heard {
  Count decoded;
  bool collided;
};

class Rules {
 public:
  /// The nodes that are made or sent at once, so that they stay in the first cache.
  static constexpr std::size_t chunk = 2048;

  Rules(const Tree& rules, Job& job);

  /// Calls `use(index, contenders, heard)` for each of `size` `nodes`.
  template <class Use>
  void hear(const Count* nodes, std::size_t size, Random& random, const Use& use) const {
    const Count most = capacity;
    if (flawless) {  // A loop with no branch.
      for (std::size_t index = 0; index < size; ++index) {
        const Count node = nodes[index];
        use(index, node, Heard{node & (Count{node > most} - 1), node > most});
      }
      return;
    }
    for (std::size_t index = 0; index < size; ++index) {
      const Count node = nodes[index];
      const bool errs = (node > most ? capture
                         : node > 0  ? packet_error
                                     : false_alarm)
                            .happens(random);
      use(index, node, node > most ? Heard{Count{errs}, true} : Heard{errs ? 0 : node, errs});
    }
  }

  /// Writes the `branching` children of each of `size` `collisions`: up to a `chunk`.
  void split(const Count* collisions, std::size_t size, Random& random, Count* children) const {
    if (!uniform_ || branching > 2) return deal(collisions, size, random, children);
    for (std::size_t index = 0; index < size; ++index) {
      const Count node = collisions[index];
      const Word heads = node < 64 ? simulation::ones(simulation::low_bits(random.next(), node))
                                   : random.heads(node);
      children[2 * index] = static_cast<Count>(heads);
      children[2 * index + 1] = node - static_cast<Count>(heads);
    }
  }

  Tree tree;
  Count branching, capacity, last_attempt;
  Event false_alarm, packet_error, capture;
  bool flawless;

 private:
  void deal(const Count* collisions, std::size_t size, Random& random, Count* children) const;

  bool uniform_;
  simulation::Dealer dealer_;
  AliasTable children_;
};

}  // namespace mpcta::detail::traffic
