// The greatest values that the rules allow. No simulation need look for a tail beyond them.
#pragma once

#include <cstdint>

#include "simulate/stepper/score.hpp"

namespace mpcta::detail::simulation {

/// A value that `law` never exceeds, or `unlimited`.
std::int64_t greatest_value(const Cell& cell, Law law);

}  // namespace mpcta::detail::simulation
