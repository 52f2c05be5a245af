// Refusals of a stream's rate, with the greatest stable one and a way out.
#pragma once

#include "exact/stream/backlogs.hpp"

namespace mpcta::detail::stream {

[[noreturn]] void refuse_unstable(const Flow& flow);
/// For a stable rate. The `reason` follows "but" or "so near that".
[[noreturn]] void refuse_too_near(const Flow& flow, const char* reason);
[[noreturn]] void refuse_tolerance(const Flow& flow, double tolerance, double best);

}  // namespace mpcta::detail::stream
