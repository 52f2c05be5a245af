// docs/methods/steady-state.md, "The greatest stable rate".
#pragma once

#include "exact/stream/loads.hpp"

namespace mpcta::detail::stream {

/// The relative width at which a search for a rate ends: that of the mean lengths behind it.
inline constexpr double rate_precision = 1e-14;

/// With a `window` that is `unlimited`, access is gated.
double stable_rate(const Loads& loads, std::int64_t window);
double free_rate(const Tree& rules, Job& job);

}  // namespace mpcta::detail::stream
