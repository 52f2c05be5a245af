// How the contenders of a collision choose among its children, and newcomers among the roots.
#pragma once

#include <optional>
#include <vector>

#include <mpcta/tree.hpp>

#include "simulate/random/alias_table.hpp"
#include "simulate/random/binomial.hpp"
#include "simulate/random/frame_table.hpp"

namespace mpcta::detail::simulation {

/// The nodes that are drawn and heard at once, so that they stay in the first cache.
inline constexpr Count most_nodes_at_once = 2048;

class Splits {
 public:
  explicit Splits(const Tree& tree);

  /// Writes all children of `size` `collisions`, and may write a frame of eight past them.
  void frames(const Count* collisions, Count size, Random& random, Count* children) const;

  /// Takes one child out of the `rest`, who are those in it and in its later siblings.
  Count child(Count& rest, Count index, Random& random) const {
    const Count size = index < tables_.size() ? tables_[index].draw(rest, random)
                       : index + 1 == branching_
                           ? rest
                           : binomial(rest, chances_among_rest_[index], random);
    rest -= size;
    return size;
  }

  /// Takes the next `size` of the `roots_left` out of the `rest`.
  static void roots(Count& rest, Count size, Count roots_left, Random& random, Count* nodes);

 private:
  Count branching_;
  std::vector<double> chances_among_rest_;
  // These two unless the children are many.
  std::vector<BinomialTable> tables_;  // Of those chances but the last.
  std::optional<FrameTable> frames_;
  AliasTable children_;
};

/// Writes how many of the `senders` are on each channel in use, and returns the number of those.
/// Where the channels are many it leaves out the empty ones. Larger nodes then tend to come first,
/// unless they are wanted `in_order` of their channels.
Count occupy_channels(Count senders, Word channels, bool in_order, Random& random,
                      std::vector<Count>& nodes);

}  // namespace mpcta::detail::simulation
