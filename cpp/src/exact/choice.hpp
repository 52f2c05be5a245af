// docs/methods/exact.md, "Which engine runs" and "One contour serves a block of N".
#pragma once

#include <optional>
#include <string>

#include "exact/engines.hpp"

namespace mpcta::detail {

/// The finest tolerance of the spectral engines.
inline constexpr double finest_spectral_tolerance = 1e-13;

/// The block of fixed loads that shares its work with this one, as the levels of its middle load.
/// It depends on the rules and on this load alone.
std::optional<Levels> block_of(const Levels& levels, double tolerance);

/// The laws of the loads of `block`, which may be a single one, by `analyze_with`'s `engine`.
ForBlock<Laws> chosen_engine(const std::string& engine, const Levels& block, double tolerance,
                             Job& job);

}  // namespace mpcta::detail
