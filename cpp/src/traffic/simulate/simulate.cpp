#include <mpcta/traffic.hpp>

#include "traffic/limits.hpp"
#include "traffic/simulate/stability.hpp"

namespace mpcta {

TrafficSimulation simulate_traffic(const Traffic& traffic, std::int64_t count, std::uint64_t seed,
                                   const Execution& execution) {
  using namespace detail;
  using namespace detail::traffic;
  Job job(execution);
  validate_traffic(traffic);
  require_supported(traffic.rules, "the simulator of traffic",
                    {"channels", "branching", "roots", "max_attempts", "order", "split", "skip",
                     "capacity", "packet_error", "false_alarm", "capture", "cancellation"});
  if (traffic.rules.roots > most_roots) {
    refuse(setting("roots", traffic.rules.roots), " is past the simulator's limit", way_out, "use ",
           setting("roots", most_roots), " or fewer");
  }
  TrafficSimulation simulation;
  simulation.tree = traffic.rules;
  simulation.runs = count;
  simulation.seed = seed;
  const Rules rules(traffic.rules, job);
  const Call call{traffic, rules, seed, job};
  try {
    if (std::holds_alternative<Stream>(traffic.arrivals)) {
      simulate_stream(call, simulation);
    } else {
      simulate_runs(call, simulation);
    }
  } catch (const Overran& overran) {
    refuse_overrun(overran.overrun, traffic);
  }
  return simulation;
}

}  // namespace mpcta
