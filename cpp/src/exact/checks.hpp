// What every exact result must pass before a user sees it. A failure throws std::runtime_error.
#pragma once

#include <mpcta/distribution.hpp>

#include "exact/levels.hpp"

namespace mpcta::detail {

/// Throws unless `found` is within `allowed` of `expected`.
void require_close(const char* what, double found, double expected, double allowed);

/// Trims `cut` from each end, evens out negative rounding noise, and checks that noise and the
/// mass.
Distribution checked_law(const char* what, Series series, double cut, double error);

/// Checks the mean length against its closed form, or its bounds where slots are rounded up.
void check_mean_length(const Levels& levels, const Distribution& length);

}  // namespace mpcta::detail
