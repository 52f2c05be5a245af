// What the recursion refuses, and the way out: docs/methods/subtrees.md, "Limits".
#pragma once

#include <cstdint>

#include "exact/subtrees/engine.hpp"
#include "exact/subtrees/setup.hpp"

namespace mpcta::detail::subtrees {

/// The longest law. Each thread takes about 100 bytes per slot to turn a transform into masses.
inline constexpr std::int64_t most_slots = std::int64_t{1} << 21;

/// Whether the recursion takes these rules, and this load under them.
bool is_modelled(const Tree& tree);
void require_modelled(const Tree& tree, LoadsOf source);

/// Each refuses the rules, and names the option that is most to blame, unless the amount is within
/// the limit. NaN is not.
void require_short(const Setup& rules, double slots);
void require_quick(const Setup& rules, double work, double limit);

/// The `error` of every law of a block, or a refusal with the best tolerance that can be met.
double promised_error(const Setup& rules, double mean_length, double tolerance);

}  // namespace mpcta::detail::subtrees
