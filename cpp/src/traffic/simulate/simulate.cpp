#include <mpcta/traffic.hpp>

#include "support/refuse.hpp"

namespace mpcta {

TrafficSimulation simulate_traffic(const Traffic&, std::int64_t, std::uint64_t, const Execution&) {
  detail::refuse("the simulator does not model traffic");
}

}  // namespace mpcta
