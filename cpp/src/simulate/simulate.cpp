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
#include "simulate/vector/limits.hpp"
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

void require_few_roots(const char* name, std::int64_t roots) {
  if (roots <= most_roots) return;
  refuse(Reason::past_limit, setting(name, roots), " is past the simulator's limit", way_out,
         "use ", setting(name, most_roots), " or fewer");
}

Simulation sample(const Tree& tree, std::int64_t runs, Word seed, Job& job) {
  if (fits_vectors(tree)) return run(tree, runs, seed, routines_of(job.kernel()), job);
  check_simulation(tree, runs, job);
  TrafficSimulation simulation;
  simulation.tree = tree, simulation.runs = runs, simulation.seed = seed;
  try {
    const double slots = require_within_limits(tree, runs).slots;
    simulate_runs(Cell(tree), mean_contenders(tree.contenders), slots, simulation, job);
  } catch (const LimitPassed& passed) {
    refuse_at_limit(passed.limit, {Recorded{}, tree}, job);
  }
  return std::move(static_cast<Simulation&>(simulation));
}

}  // namespace

void check_simulation(const Tree& tree, std::int64_t runs, Job& job) {
  const Forecast size = require_within_limits(tree, runs);
  if (fits_vectors(tree)) return;
  require_few_roots("roots", tree.roots);
  const Traffic record{Recorded{}, tree};
  const double contenders = mean_contenders(tree.contenders);
  try {
    if (contenders > most_held) throw LimitPassed(Limit::held);
    if (size.slots > most_span) throw LimitPassed(Limit::slots);
    require_short_enough(record, contenders, 1, job);
  } catch (const LimitPassed& passed) {
    refuse_at_limit(passed.limit, record, job);
  }
}

void check_simulation(const Traffic& traffic, std::int64_t count, Job& job) {
  validate_traffic(traffic);
  require_supported(traffic.rules, "the simulator of traffic",
                    {"channels", "branching", "roots", "max_attempts", "order", "split", "skip",
                     "capacity", "packet_error", "false_alarm", "capture", "cancellation", "grants",
                     "error_factor", "feedback_delay"});
  require_few_roots("roots", traffic.rules.roots);
  if (is_spare(traffic.access) && traffic.rules.channels != unlimited) {
    require_few_roots("channels", traffic.rules.channels);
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
  if (mean_contenders(tree.contenders) != 0) return sample(tree, runs, seed, job);
  // An empty load has the length and the nodes of an empty tree, and else a lone contender's laws.
  check_simulation(tree, runs, job);
  Tree lone = tree;
  lone.contenders = 1;
  job.begin_part(0.5);
  Simulation simulation = sample(lone, runs, seed, job), empty = sample(tree, runs, seed, job);
  simulation.tree = tree;
  simulation.length = std::move(empty.length);
  simulation.nodes = empty.nodes;
  return simulation;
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
