// What becomes of a node, and how a collision splits, for every access rule.
#pragma once

#include <algorithm>
#include <bitset>
#include <limits>

#include "simulate/random.hpp"
#include "support/options.hpp"
#include "traffic/simulate/alias.hpp"

namespace mpcta::detail::traffic {

using simulation::Random;

/// An event of a given chance, to 53 bits. One that cannot happen takes no draw.
class Chance {
 public:
  explicit Chance(double chance) : level_(static_cast<Word>(chance * 0x1p53)) {}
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
  Rules(const Tree& rules, Job& job)
      : tree(rules),
        branching(static_cast<Count>(rules.branching)),
        capacity(static_cast<Count>(rules.receiver.capacity)),
        last_attempt(static_cast<Count>(
            std::min<std::int64_t>(rules.max_attempts, std::numeric_limits<Count>::max()))),
        false_alarm(rules.receiver.false_alarm),
        packet_error(rules.receiver.packet_error),
        capture(rules.receiver.capture),
        flawless(!false_alarm.possible() && !packet_error.possible() && !capture.possible()),
        by_coins_(branching == 2 && is_uniform(rules.split)),
        children_(child_chances(rules), job) {}

  Heard hear(Count size, Random& random) const {
    const bool over = size > capacity;
    if (flawless) return {size & (Count{over} - 1), over};
    if (over) return {Count{capture.happens(random)}, true};
    const bool fails = (size == 0 ? false_alarm : packet_error).happens(random);
    return {fails ? 0 : size, fails};
  }

  /// Writes the `branching` children of each of `size` `collisions`.
  void split(const Count* collisions, std::size_t size, Random& random, Count* children) const {
    if (!by_coins_) return deal(collisions, size, random, children);
    for (std::size_t index = 0; index < size; ++index) {
      const Count node = collisions[index];
      const Word heads = node < 64 ? std::bitset<64>(random.next() >> 1 >> (63 - node)).count()
                                   : random.heads(node);
      children[2 * index] = static_cast<Count>(heads);
      children[2 * index + 1] = node - static_cast<Count>(heads);
    }
  }

  Tree tree;
  Count branching, capacity, last_attempt;
  Chance false_alarm, packet_error, capture;
  bool flawless;

 private:
  void deal(const Count* collisions, std::size_t size, Random& random, Count* children) const {
    std::fill_n(children, size * branching, 0);
    for (std::size_t index = 0; index < size; ++index, children += branching) {
      for (Count left = collisions[index]; left > 0; --left)
        ++children[children_.pick(random.next())];
    }
  }

  bool by_coins_;
  AliasTable children_;
};

}  // namespace mpcta::detail::traffic
