// How far an estimated law is from the tail and the precision that were asked for.
#pragma once

#include <mpcta/simulate.hpp>

namespace mpcta::detail::simulation {

struct Shortfall {
  double excess = 0;           ///< The greatest standard error, over the one that is allowed.
  double unseen = 0;           ///< The bound on a chance that was never seen, over the tail.
  double reached = 0;          ///< Every chance from this one up has the precision.
  std::int64_t far_value = 0;  ///< The least whose chance to be exceeded is at most the tail.
  double decay = 0;  ///< How fast the logarithm of that chance falls there, if that shows.
};

/// Of one `law` of `simulation`, which cannot exceed `greatest`, and perhaps of the outage too.
Shortfall shortfall_of(const Simulation& simulation, const SampledDistribution& law,
                       std::int64_t greatest, bool with_outage, const RareTail& target);

}  // namespace mpcta::detail::simulation
