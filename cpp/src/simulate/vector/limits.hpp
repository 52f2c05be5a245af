// What the simulator can hold (docs/methods/simulation.md, "Limits").
#pragma once

#include <cstddef>
#include <cstdint>

#include <mpcta/tree.hpp>

#include "simulate/vector/forecast.hpp"
#include "simulate/vector/kernels/routines.hpp"

namespace mpcta::detail::simulation {

/// A level takes some 200 bytes, however few its nodes are.
constexpr std::size_t most_levels = 2'000'000;

/// Whether the size of `tree` goes by its contenders alone: it has uniform splits, a receiver
/// without errors, and its roots in one slot.
bool is_regular(const Tree& tree);

/// Whether a forest can grow and send `tree`. If not, an outcome depends on its slot or its level.
bool fits_vectors(const Tree& tree);

/// Refuses a tree or a number of runs that is invalid or past the limits. The forecast is 0 for a
/// small regular tree.
Forecast require_within_limits(const Tree& tree, std::int64_t runs);

/// Where a forest calls `refuse_outgrown`: somewhat more than a forecast may have.
Word most_nodes_to_grow(const Tree& tree);
Word most_levels_to_grow(const Tree& tree);
[[noreturn]] void refuse_outgrown(const Tree& tree);

}  // namespace mpcta::detail::simulation
