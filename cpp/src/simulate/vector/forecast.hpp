// A rough forecast of the size of one tree, to refuse what cannot be held and to cut the runs into
// blocks (docs/methods/simulation.md, "Limits").
#pragma once

#include <cstddef>

#include <mpcta/tree.hpp>

namespace mpcta::detail::simulation {

struct Forecast {
  double slots = 0;  ///< As if every node were sent.
  double nodes = 0;  ///< Those that a forest holds.
  bool ends = true;  ///< Whether the tree all but surely ends within the levels allowed.
};

/// The means, to a percent for a large tree with uniform splits and a perfect receiver. It stops
/// early once the nodes pass `most_nodes`. It uses + - * / alone, so every platform has its bits.
Forecast forecast(const Tree& tree, double most_nodes, std::size_t most_levels);

}  // namespace mpcta::detail::simulation
