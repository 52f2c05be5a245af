// docs/methods/exact.md, "Several roots".
// The depth-first delay on one channel, from the shares of runs of consecutive roots.
#pragma once

#include <cstdint>
#include <functional>

#include "exact/levels.hpp"

namespace mpcta::detail {

/// The most slots below `some` nodes of a level, as a contender in one of them sees it.
std::int64_t most_slots_below(const Levels& levels, int level, std::int64_t some);

/// The part of the delay law that the contenders of these roots make.
using RunOfRoots = std::function<Series(Range roots)>;

/// The whole law. Where roots far outnumber the other nodes, it asks only for the first and last.
Series over_all_roots(const Levels& levels, const RunOfRoots& run);

}  // namespace mpcta::detail
