// The runs are cut into blocks whose size depends on the tree alone. Each block has its own random
// stream, and its trees go into integer sums, so it does not matter which thread takes it, or when.
#include "simulate/vector/run.hpp"

#include <algorithm>
#include <chrono>
#include <memory>
#include <mutex>
#include <thread>
#include <utility>

#include "model/options.hpp"
#include "simulate/statistics/estimate.hpp"
#include "simulate/vector/forest.hpp"
#include "simulate/vector/limits.hpp"
#include "simulate/vector/recorder.hpp"

namespace mpcta::detail::simulation {
namespace {

constexpr double block_contenders = 16384;  // A level of a block stays in the first cache.
constexpr Word blocks_per_task = 8;         // Fewer are not worth starting a thread for.
constexpr double sums_bytes = 0x1p29;       // Past this in all, threads share their sums.
constexpr double forest_nodes =
    0x1p30;  // Irregular trees take no more threads than hold this many.

// Apart in memory, so that threads do not write to one cache line.
struct alignas(128) SharedSums {
  std::mutex mutex;
  std::unique_ptr<RunSums> run_sums;
  std::unique_ptr<Recorder> recorder;
};

std::unique_lock<std::mutex> wait_for(std::mutex& mutex, Job& job) {
  std::unique_lock lock(mutex, std::defer_lock);
  while (!lock.try_lock()) {
    std::this_thread::sleep_for(std::chrono::microseconds(200));
    job.advance();
  }
  return lock;
}

Simulation sample(const Tree& tree, const LoadTable& load, const Forecast& size, std::int64_t runs,
                  Word seed, const Routines& routines, Job& job) {
  const Multinomial multinomial(static_cast<Count>(tree.branching), routines);
  const bool successes_vary = !load.is_fixed() || can_give_up(tree);

  // An irregular tree counts as the contenders of a binary tree with as many nodes, if they are
  // more.
  const double irregular_nodes =
      is_regular(tree) ? 0 : size.nodes + static_cast<double>(root_slots(tree));
  const double contenders = std::max(mean_contenders(tree.contenders), irregular_nodes / 3);
  const auto trees = static_cast<Word>(runs);
  const auto block_trees = static_cast<Word>(block_contenders / (contenders + 16)) + 1;
  const Word blocks = (trees - 1) / block_trees + 1;
  // A task is a few small blocks, or one large one.
  const auto task_blocks =
      std::max<Word>(1, blocks_per_task / (static_cast<Word>(contenders / block_contenders) + 1));
  const Word tasks = (blocks - 1) / task_blocks + 1;

  const Word threads = std::min({static_cast<Word>(job.threads()), tasks,
                                 static_cast<Word>(forest_nodes / (irregular_nodes + 1)) + 1});
  const double sums_size = (size.slots + 1) * sizeof(Word) * (successes_vary ? 3 : 2);
  std::vector<SharedSums> shared(
      std::clamp<std::size_t>(static_cast<std::size_t>(sums_bytes / sums_size), 1, threads));

  std::vector<std::unique_ptr<Forest>> forests(threads);
  job.for_each_block(tasks, static_cast<int>(threads), [&](Word task, int worker) {
    std::unique_ptr<Forest>& forest = forests[worker];
    if (!forest) forest = std::make_unique<Forest>(tree, load, multinomial, routines);
    auto& [mutex, run_sums, recorder] = shared[worker % shared.size()];
    const Word first = task * task_blocks, end = std::min(first + task_blocks, blocks);
    for (Word block = first; block < end; ++block) {
      Random random(seed, block, routines, job);
      forest->grow(std::min(block_trees, trees - block * block_trees), random);
      const auto lock = wait_for(mutex, job);
      if (!run_sums) {
        recorder = std::make_unique<Recorder>(tree, routines, job);
        run_sums = std::make_unique<RunSums>(
            RunSums{Tally(successes_vary), Tally(!load.is_fixed()), {}, {}});
        run_sums->delay.prepare(static_cast<std::size_t>(size.slots), job);
      }
      recorder->record(*forest, *run_sums);
    }
  });
  forests.clear();

  std::vector<RunSums> all_sums;
  for (SharedSums& one : shared) {
    one.recorder.reset();
    if (one.run_sums) all_sums.push_back(std::move(*one.run_sums));
  }
  Simulation simulation;
  simulation.tree = tree;
  simulation.runs = runs;
  simulation.seed = seed;
  estimate(std::move(all_sums), simulation, job);
  return simulation;
}

}  // namespace

Simulation run(const Tree& tree, std::int64_t runs, Word seed, const Routines& routines, Job& job) {
  const Forecast size = require_within_limits(tree, runs);
  return sample(tree, LoadTable(tree.contenders), size, runs, seed, routines, job);
}

void draw_bits(Word bits, const Execution& execution) {
  Job job(execution);
  Random random(0, 0, routines_of(job.kernel()), job);
  while (random.steps() < bits / (64 * lanes)) random.draw(Random::most_steps);
}

}  // namespace mpcta::detail::simulation
