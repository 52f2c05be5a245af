// The greatest values that the rules allow. No simulation need look for a tail beyond them.
#pragma once

#include <cstdint>

#include "simulate/stepper/score.hpp"

namespace mpcta::detail::simulation {

/// A value that `law` never exceeds, or `unlimited`.
std::int64_t greatest_value(const Cell& cell, Law law);

/// Whether anybody can run out of attempts.
bool has_outage(const Cell& cell);

/// Whether nobody ever comes.
bool is_empty(const Cell& cell);

}  // namespace mpcta::detail::simulation
