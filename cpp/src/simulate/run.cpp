// The runs are cut into blocks whose size depends on the tree alone. Each block has its own random
// stream, and its trees go into integer sums, so it does not matter which thread takes it, or when.
#include "simulate/run.hpp"

#include <algorithm>
#include <atomic>
#include <chrono>
#include <memory>
#include <mutex>
#include <thread>
#include <utility>

#include "simulate/estimate.hpp"
#include "simulate/forest.hpp"
#include "simulate/limits.hpp"
#include "simulate/recorder.hpp"
#include "support/options.hpp"

namespace mpcta::detail::simulation {
namespace {

constexpr double block_contenders = 16384;  // A level of a block stays in the first cache.
constexpr Word blocks_per_task = 8;         // Fewer are not worth starting a thread for.
constexpr double ledger_bytes = 0x1p29;     // Past this in all, threads share ledgers.
constexpr double forest_nodes =
    0x1p30;  // Irregular trees take no more threads than hold this many.

// Apart in memory, so that threads do not write to one cache line.
struct alignas(128) SharedLedger {
  std::mutex mutex;
  std::unique_ptr<Ledger> ledger;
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
  const Dealer dealer(static_cast<Count>(tree.branching), routines);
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
  const double ledger_size = (size.slots + 1) * sizeof(Word) * (successes_vary ? 3 : 2);
  std::vector<SharedLedger> shared(
      std::clamp<std::size_t>(static_cast<std::size_t>(ledger_bytes / ledger_size), 1, threads));

  std::atomic<Word> next_task{0};
  job.parallel_for(threads, [&](std::size_t thread, int /*worker*/) {
    Forest forest(tree, load, dealer, routines);
    auto& [mutex, ledger, recorder] = shared[thread % shared.size()];
    for (Word task = next_task++; task < tasks; task = next_task++) {
      const Word first = task * task_blocks, end = std::min(first + task_blocks, blocks);
      for (Word block = first; block < end; ++block) {
        Random random(seed, block, routines, job);
        forest.grow(std::min(block_trees, trees - block * block_trees), random);
        const auto lock = wait_for(mutex, job);
        if (!ledger) {
          recorder = std::make_unique<Recorder>(tree, routines, job);
          ledger = std::make_unique<Ledger>(
              Ledger{Tally(successes_vary), Tally(!load.is_fixed()), {}, {}});
          ledger->delay.prepare(static_cast<std::size_t>(size.slots), job);
        }
        recorder->record(forest, *ledger);
      }
      job.advance(static_cast<double>(end - first) / static_cast<double>(blocks));
    }
  });

  std::vector<Ledger> ledgers;
  for (SharedLedger& one : shared) {
    one.recorder.reset();
    if (one.ledger) ledgers.push_back(std::move(*one.ledger));
  }
  Simulation simulation;
  simulation.tree = tree;
  simulation.runs = runs;
  simulation.seed = seed;
  estimate(std::move(ledgers), simulation, job);
  return simulation;
}

}  // namespace

const Routines& routines_of([[maybe_unused]] Kernel kernel) {
#ifdef MPCTA_X86_KERNELS
  if (kernel == Kernel::avx512) return avx512_routines;
  if (kernel == Kernel::avx2) return avx2_routines;
#endif
  return portable_routines;
}

Simulation run(const Tree& tree, std::int64_t runs, Word seed, const Routines& routines, Job& job) {
  const Forecast size = require_within_limits(tree, runs);
  if (mean_contenders(tree.contenders) > 0) {
    return sample(tree, LoadTable(tree.contenders), size, runs, seed, routines, job);
  }
  // An empty load has the length and the nodes of an empty tree, and else a lone contender's laws.
  Tree lone = tree;
  lone.contenders = 1;
  const Forecast lone_size = require_within_limits(lone, runs);
  job.begin_part(0.5);
  Simulation simulation =
      sample(lone, LoadTable(lone.contenders), lone_size, runs, seed, routines, job);
  Simulation empty = sample(tree, LoadTable::of_nobody(), size, runs, seed, routines, job);
  simulation.tree = tree;
  simulation.length = std::move(empty.length);
  simulation.nodes = empty.nodes;
  return simulation;
}

void draw_bits(Word bits, const Execution& execution) {
  Job job(execution);
  Random random(0, 0, routines_of(job.kernel()), job);
  while (random.steps() < bits / (64 * lanes)) random.draw(Random::most_steps);
}

}  // namespace mpcta::detail::simulation

mpcta::Simulation mpcta::simulate(const Tree& tree, std::int64_t runs, std::uint64_t seed,
                                  const Execution& execution) {
  detail::Job job(execution);
  return detail::simulation::run(tree, runs, seed, detail::simulation::routines_of(job.kernel()),
                                 job);
}
