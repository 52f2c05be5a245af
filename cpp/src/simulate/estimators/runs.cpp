// Independent runs. Each block of runs has its own random stream.
#include <algorithm>
#include <limits>
#include <numeric>

#include "model/traffic_limits.hpp"
#include "simulate/estimators/estimators.hpp"
#include "simulate/estimators/unit_sums.hpp"

namespace mpcta::detail::simulation {
namespace {

constexpr double shared_bytes = 0x1p30;  // No more threads work than fit in this.

// The sum by slot over all `sums`, which give up their own.
std::vector<double> gather(std::vector<UnitSums>& sums, std::vector<double> UnitSums::* by_slot) {
  std::vector<double> all;
  for (UnitSums& one : sums) {
    std::vector<double> some = std::move(one.*by_slot);
    if (some.size() > all.size()) some.swap(all);
    for (std::size_t slot = 0; slot < some.size(); ++slot) all[slot] += some[slot];
  }
  return all;
}

// The channels that ALOHA or spare access has not heard are idle, but for false alarms.
void add_unused_channels(const Tree& rules, double slots, NodeCounts& nodes) {
  const double heard = nodes.idle + nodes.successful + nodes.collided;
  const double unused = rules.channels == unlimited
                            ? std::numeric_limits<double>::infinity()
                            : std::max(static_cast<double>(rules.channels) * slots - heard, 0.0);
  const double alarm = rules.receiver.false_alarm;
  if (alarm < 1) nodes.idle += unused * (1 - alarm);
  if (alarm > 0) nodes.collided += unused * alarm;
}

}  // namespace

RunSize size_of(const Arrivals& arrivals) {
  if (const auto* burst = std::get_if<Burst>(&arrivals)) {
    return {static_cast<double>(burst->devices), static_cast<double>(burst->slots)};
  }
  const std::vector<std::int64_t>& counts = std::get<Recorded>(arrivals).counts;
  return {std::accumulate(counts.begin(), counts.end(), 0.0), static_cast<double>(counts.size())};
}

void simulate_runs(const Cell& cell, RunSize size, TrafficSimulation& simulation, Job& job) {
  const auto [contenders, slots] = size;
  const auto runs = static_cast<Word>(simulation.runs);
  const auto block_runs = static_cast<Word>(block_work / size.work()) + 1;
  const Word blocks = (runs - 1) / block_runs + 1;
  // About 72 bytes for each slot of a run, and 24 for each contender in hand.
  const double waits =
      cell.is_aloha ? 4 * (mean_wait(cell.aloha, cell.tree) * 2 + cell.aloha.barring_time) : 0;
  const double bytes =
      72 * (slots + waits + 3 * contenders / static_cast<double>(cell.channels)) + 24 * contenders;
  const int workers = std::min(job.threads(), static_cast<int>(shared_bytes / bytes) + 1);

  std::vector<UnitSums> sums(std::min<Word>(workers, blocks));
  const Stepper empty(cell);
  job.for_each_block(blocks, workers, [&](Word block, int worker) {
    Driver driver(cell, simulation.seed, block, job);
    Stepper stepper = empty;
    for (Word run = block * block_runs; run < std::min(runs, (block + 1) * block_runs); ++run) {
      driver.run(stepper = empty, ~Word{0}, &sums[worker]);
      sums[worker].runs.length.add(stepper.now());
      sums[worker].close(job);
    }
  });

  simulation.backlog = gather(sums, &UnitSums::changes);
  simulation.successes = gather(sums, &UnitSums::successes);
  simulation.collisions = gather(sums, &UnitSums::collisions);
  std::partial_sum(simulation.backlog.begin(), simulation.backlog.end(),
                   simulation.backlog.begin());
  estimate_from(sums, simulation, job);
  if (!cell.has_trees()) add_unused_channels(cell.tree, simulation.length.mean(), simulation.nodes);
  if (cell.is_tree()) return;
  const double length = simulation.length.mean();
  estimate_load(sums, length * static_cast<double>(runs), contenders / length, simulation);
  for (std::vector<double>* by_slot :
       {&simulation.backlog, &simulation.successes, &simulation.collisions}) {
    by_slot->resize(static_cast<std::size_t>(simulation.length.last()));
    for (double& sum : *by_slot) sum /= static_cast<double>(runs);
  }
}

}  // namespace mpcta::detail::simulation
