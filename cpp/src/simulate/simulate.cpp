// The public calls: they check a scenario, and choose the simulator and the estimator.
#include <mpcta/simulate.hpp>
#include <mpcta/traffic.hpp>

#include <algorithm>
#include <cmath>
#include <numeric>

#include "model/traffic_limits.hpp"
#include "simulate/estimators/bistability.hpp"
#include "simulate/estimators/estimators.hpp"
#include "simulate/estimators/stability.hpp"
#include "simulate/vector/run.hpp"

namespace mpcta {
namespace detail::simulation {
namespace {

struct RunSize {
  double devices, slots;
};

RunSize size_of(const Arrivals& arrivals) {
  if (const auto* burst = std::get_if<Burst>(&arrivals)) {
    return {static_cast<double>(burst->devices), static_cast<double>(burst->slots)};
  }
  const std::vector<std::int64_t>& counts = std::get<Recorded>(arrivals).counts;
  return {std::accumulate(counts.begin(), counts.end(), 0.0), static_cast<double>(counts.size())};
}

void check_stream(const Traffic& traffic, std::int64_t slots, Job& job) {
  const double rate = std::get<Stream>(traffic.arrivals).rate;
  require_between("slots", slots, 1, most_measured_slots);
  if (rate > most_simulated_rate) {
    refuse(Reason::past_limit, setting("rate", rate), " is past the simulator's limit", way_out,
           "use ", setting("rate", most_simulated_rate), " or less");
  }
  if (std::holds_alternative<Aloha>(traffic.access) && !can_give_up(traffic.rules)) {
    refuse(Reason::no_method,
           "ALOHA on a stream has no steady state, since sooner or later its backlog keeps growing",
           way_out, "set ", setting("max_attempts"));
  }
  require_one_regime(traffic, static_cast<Word>(slots));
  require_stable(traffic, job);
}

}  // namespace

void check_simulation(const Traffic& traffic, std::int64_t count, Job& job) {
  validate_traffic(traffic);
  require_supported(traffic.rules, "the simulator of traffic",
                    {"channels", "branching", "roots", "max_attempts", "order", "split", "skip",
                     "capacity", "packet_error", "false_alarm", "capture", "cancellation"});
  if (traffic.rules.roots > most_roots) {
    refuse(Reason::past_limit, setting("roots", traffic.rules.roots),
           " is past the simulator's limit", way_out, "use ", setting("roots", most_roots),
           " or fewer");
  }
  try {
    if (std::holds_alternative<Stream>(traffic.arrivals)) return check_stream(traffic, count, job);
    const auto [devices, slots] = size_of(traffic.arrivals);
    require_between("runs", count, 1,
                    most_devices_in_all / std::max<std::int64_t>(1, std::llround(devices)));
    require_short_enough(traffic, devices, slots, job);
  } catch (const LimitPassed& passed) {
    refuse_at_limit(passed.limit, traffic, job);
  }
}

}  // namespace detail::simulation

Simulation simulate(const Tree& tree, std::int64_t runs, std::uint64_t seed,
                    const Execution& execution) {
  using namespace detail::simulation;
  detail::Job job(execution);
  return run(tree, runs, seed, routines_of(job.kernel()), job);
}

TrafficSimulation simulate_traffic(const Traffic& traffic, std::int64_t count, std::uint64_t seed,
                                   const Execution& execution) {
  using namespace detail::simulation;
  detail::Job job(execution);
  check_simulation(traffic, count, job);
  TrafficSimulation simulation;
  simulation.tree = traffic.rules;
  simulation.runs = count;
  simulation.seed = seed;
  try {
    if (std::holds_alternative<Stream>(traffic.arrivals)) {
      simulate_stream(traffic, simulation, job);
    } else {
      const auto [devices, slots] = size_of(traffic.arrivals);
      simulate_runs(Cell(traffic, job), devices, slots, simulation, job);
    }
  } catch (const LimitPassed& passed) {
    refuse_at_limit(passed.limit, traffic, job);
  }
  return simulation;
}

}  // namespace mpcta
