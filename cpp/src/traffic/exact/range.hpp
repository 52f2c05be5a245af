// Which backlogs to keep, and what that costs: docs/steady-state.md, "The range" and "Limits".
#pragma once

#include "traffic/exact/backlogs.hpp"

namespace mpcta::detail::traffic {

/// A first range, which leaves out about `negligible`. Refuses a rate that is unstable, or that
/// is past the limits.
Range first_range(const Flow& flow, double negligible);

/// A range that brings the errors at its ends, `below` and `above`, down to about `negligible`.
Range widened(const Flow& flow, const Range& range, double below, double above, double negligible);

/// Refuses the rate for this `reason`, with the greatest stable one and a way out.
[[noreturn]] void refuse_too_near(const Flow& flow, const char* reason);
[[noreturn]] void refuse_tolerance(const Flow& flow, double tolerance, double best);

}  // namespace mpcta::detail::traffic
