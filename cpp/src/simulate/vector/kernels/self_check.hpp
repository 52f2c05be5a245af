// The check that a kernel must pass before it is trusted.
#pragma once

#include "simulate/vector/kernels/routines.hpp"

namespace mpcta::detail::simulation {

/// Whether `routines` give the portable kernel's bits on a few small fixed simulations.
bool agrees_with_portable(const Routines& routines);

}  // namespace mpcta::detail::simulation
