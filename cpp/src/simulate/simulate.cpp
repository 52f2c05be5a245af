// The public calls: they check a scenario, and choose the simulator and the estimator.
#include <mpcta/simulate.hpp>
#include <mpcta/traffic.hpp>

#include <algorithm>
#include <utility>

#include "simulate/estimators/estimators.hpp"
#include "simulate/estimators/rare_tail.hpp"
#include "simulate/vector/limits.hpp"
#include "simulate/vector/run.hpp"

namespace mpcta {
namespace {

using namespace detail::simulation;
using detail::Job;

constexpr double vector_speed = 16;           // Times that of the stepper, roughly.
constexpr std::int64_t least_runs = 32;       // Of the plain sample beside a rare tail,
constexpr std::int64_t least_memories = 256;  // or of a stream.
constexpr double warm_up_work = 0x1p30;       // That a rare tail allows for.

TrafficSimulation unmeasured(const Tree& rules, std::int64_t count, Word seed) {
  TrafficSimulation simulation;
  simulation.tree = rules, simulation.runs = count, simulation.seed = seed;
  return simulation;
}

template <class Work>
TrafficSimulation within_limits(const Traffic& traffic, Job& job, const Work& work) {
  try {
    return work();
  } catch (const LimitPassed& passed) {
    refuse_at_limit(passed.limit, traffic, job);
  }
}

RunSize run_size(const Tree& tree) {
  return {mean_contenders(tree.contenders), require_within_limits(tree, 1).slots};
}

TrafficSimulation sample(const Cell& cell, RunSize size, std::int64_t runs, Word seed, Job& job) {
  TrafficSimulation simulation = unmeasured(cell.tree, runs, seed);
  simulate_runs(cell, size, simulation, job);
  return simulation;
}

TrafficSimulation sample(const Tree& tree, std::int64_t runs, Word seed, Job& job) {
  if (fits_vectors(tree)) return {run(tree, runs, seed, routines_of(job.kernel()), job)};
  check_simulation(tree, runs, job);
  return within_limits({Recorded{}, tree}, job,
                       [&] { return sample(Cell(tree), run_size(tree), runs, seed, job); });
}

// An empty load has the length and the nodes of an empty tree, and else a lone contender's laws.
template <class Simulate>
Simulation with_a_contender(const Tree& tree, const Simulate& simulate) {
  TrafficSimulation own = simulate(tree);
  if (mean_contenders(tree.contenders) > 0) return std::move(static_cast<Simulation&>(own));
  Tree lone = tree;
  lone.contenders = 1;
  TrafficSimulation simulation = simulate(lone);
  simulation.tree = tree;
  simulation.length = std::move(own.length);
  simulation.nodes = own.nodes;
  return std::move(static_cast<Simulation&>(simulation));
}

}  // namespace

Simulation simulate(const Tree& tree, std::int64_t runs, std::uint64_t seed,
                    const Execution& execution) {
  Job job(execution);
  return with_a_contender(tree, [&](const Tree& one) { return sample(one, runs, seed, job); });
}

Simulation simulate_tail(const Tree& tree, const RareTail& target, std::uint64_t seed,
                         const Execution& execution) {
  validate_tail(target);
  return simulate_goal(tree, {target, {}}, seed, execution);
}

Simulation detail::simulation::simulate_goal(const Tree& tree, const Goal& goal, Word seed,
                                             const Execution& execution) {
  Job job(execution);
  return with_a_contender(tree, [&](const Tree& one) {
    check_simulation(one, least_runs, job);
    const Cell cell(one);
    const PlainSimulation plain{
        [&](std::int64_t runs, Word own) { return sample(one, runs, own, job); },
        run_size(one).work(), fits_vectors(one) ? vector_speed : 1, least_runs};
    return within_limits({Recorded{}, one}, job, [&] {
      return simulate_rare_tail(cell, {Stepper(cell), 0, 0, 0}, plain, goal, seed, job);
    });
  });
}

TrafficSimulation simulate_traffic(const Traffic& traffic, std::int64_t count, std::uint64_t seed,
                                   const Execution& execution) {
  Job job(execution);
  check_simulation(traffic, count, job);
  return within_limits(traffic, job, [&] {
    const Cell cell(traffic, job);
    const auto* stream = std::get_if<Stream>(&traffic.arrivals);
    if (stream == nullptr) return sample(cell, size_of(traffic.arrivals), count, seed, job);
    TrafficSimulation simulation = unmeasured(traffic.rules, count, seed);
    simulate_stream(cell, stream->rate, warm_up(traffic, cell, static_cast<Word>(count), seed, job),
                    simulation, job);
    return simulation;
  });
}

TrafficSimulation simulate_traffic_tail(const Traffic& traffic, const RareTail& target,
                                        std::uint64_t seed, const Execution& execution) {
  validate_tail(target);
  return simulate_traffic_goal(traffic, {target, {}}, seed, execution);
}

TrafficSimulation detail::simulation::simulate_traffic_goal(const Traffic& traffic,
                                                            const Goal& goal, Word seed,
                                                            const Execution& execution) {
  validate_traffic(traffic);
  Job job(execution);
  const auto* stream = std::get_if<Stream>(&traffic.arrivals);
  const std::int64_t count = stream != nullptr
                                 ? static_cast<std::int64_t>(warm_up_work / (1 + 4 * stream->rate))
                                 : least_runs;
  check_simulation(traffic, count, job);
  return within_limits(traffic, job, [&] {
    const Cell cell(traffic, job);
    if (stream == nullptr) {
      const RunSize size = size_of(traffic.arrivals);
      const auto run = [&](std::int64_t runs, Word own) {
        return sample(cell, size, runs, own, job);
      };
      return simulate_rare_tail(cell, {Stepper(cell), 0, 0, 0}, {run, size.work(), 1, least_runs},
                                goal, seed, job);
    }
    const WarmUp start = warm_up(traffic, cell, static_cast<Word>(count), seed, job);
    const auto run = [&](std::int64_t slots, Word own) {
      TrafficSimulation simulation = unmeasured(traffic.rules, slots, own);
      simulate_stream(cell, stream->rate, start, simulation, job);
      return simulation;
    };
    return simulate_rare_tail(
        cell, start,
        {run, start.slot_work, 1, least_memories * static_cast<std::int64_t>(start.memory)}, goal,
        seed, job);
  });
}

}  // namespace mpcta
