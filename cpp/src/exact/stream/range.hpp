// Which backlogs to keep, and what that costs: docs/methods/steady-state.md, "The range" and
// "Limits".
#pragma once

#include "exact/stream/backlogs.hpp"

namespace mpcta::detail::stream {

/// A first range, which leaves out about `negligible`. Refuses a rate that is unstable, or that
/// is past the limits.
Range first_range(const Flow& flow, double negligible);

/// A range that brings the errors at its ends, `below` and `above`, down to about `negligible`.
Range widened(const Flow& flow, const Range& range, double below, double above, double negligible);

}  // namespace mpcta::detail::stream
