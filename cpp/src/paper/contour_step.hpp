#pragma once

#include "paper/transitions.hpp"

namespace mpcta::detail::paper {

/// P(X_m = x, X_{m+1} = x') for more than `most_closed_form` contenders. Its errors are absolute:
/// a probability far below the rounding error has no correct digit.
Step step_on_contour(int contenders, int level, double floor, Job& job);

}  // namespace mpcta::detail::paper
