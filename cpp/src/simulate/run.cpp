// The runs are cut into blocks whose size depends on the tree alone. Each block has its own random
// stream, and its trees go into integer sums, so it does not matter which thread takes it, or when.
#include "simulate/run.hpp"

#include <algorithm>
#include <chrono>
#include <cmath>
#include <memory>
#include <mutex>
#include <thread>
#include <utility>

#include "counting/population.hpp"
#include "simulate/estimate.hpp"
#include "simulate/forest.hpp"
#include "simulate/recorder.hpp"
#include "support/options.hpp"

namespace mpcta::detail::simulation {
namespace {

constexpr std::int64_t most_contenders = 100'000'000;
constexpr std::int64_t most_slots = 40'000'000;
constexpr std::int64_t most_runs = 1'000'000'000'000'000;
constexpr double most_contenders_in_all = 1e18;  // So that a sum of tails fits in a word.

constexpr double block_contenders = 16384;  // A level of a block stays in the first cache.
constexpr Word blocks_per_task = 8;         // Fewer are not worth starting a thread for.
constexpr double ledger_bytes = 0x1p29;     // Past this in all, threads share ledgers.

// A little more than the length of any likely tree; 0 where that is too short to matter.
double slots_to_expect(const Tree& tree) {
  const Population population = Population::of(tree.contenders);
  if (population.mean < 1000) return 0;
  const auto branching = static_cast<double>(tree.branching);
  double slots = 1, nodes = static_cast<double>(tree.roots);
  for (std::int64_t level = 1; level < tree.max_attempts && nodes < 1e4 * population.mean;
       ++level) {
    slots +=
        1 + branching * nodes * population.collided(nodes) / static_cast<double>(tree.channels);
    nodes *= branching;
  }
  return 1.01 * slots + 100;
}

// Returns `slots_to_expect`.
double require_within_limits(const Tree& tree, std::int64_t runs) {
  validate(tree);
  require_supported(tree, "the simulator",
                    {"channels", "branching", "roots", "max_attempts", "order"});
  if (tree.order == Order::queue || tree.roots > tree.channels) refuse("the simulator cannot");
  require_between("runs", runs, 1, most_runs);
  const double contenders = mean_contenders(tree.contenders);
  if (contenders > most_contenders) {
    refuse(setting("contenders", std::llround(contenders)), " is past the simulator's limit of ",
           most_contenders, ": use fewer");
  }
  if (contenders * static_cast<double>(runs) > most_contenders_in_all) {
    refuse(setting("runs", runs), " is too many for ", contenders, " contenders: use at most ",
           most_contenders_in_all / contenders);
  }
  const double slots = slots_to_expect(tree);
  if (slots > most_slots) {
    refuse(setting("contenders", std::llround(contenders)), " on ",
           setting("channels", tree.channels), " take about ", std::llround(slots),
           " slots, past the simulator's limit of ", most_slots,
           ": use more channels or fewer contenders");
  }
  return slots;
}

struct Worker {
  Forest forest;
  Recorder recorder;
};

// Apart in memory, so that threads do not write to one cache line.
struct alignas(128) SharedLedger {
  std::mutex mutex;
  std::unique_ptr<Ledger> ledger;
};

std::unique_lock<std::mutex> wait_for(std::mutex& mutex, Job& job) {
  std::unique_lock lock(mutex, std::defer_lock);
  while (!lock.try_lock()) {
    std::this_thread::sleep_for(std::chrono::microseconds(200));
    job.advance();
  }
  return lock;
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
  const double slots = require_within_limits(tree, runs);
  const LoadTable load(tree.contenders);
  const Dealer dealer(static_cast<Count>(tree.branching));
  const bool successes_vary = !load.is_fixed() || tree.max_attempts != unlimited;

  const double contenders = mean_contenders(tree.contenders);
  const auto trees = static_cast<Word>(runs);
  const auto block_trees = static_cast<Word>(block_contenders / (contenders + 16)) + 1;
  const Word blocks = (trees - 1) / block_trees + 1;
  // A task is a few small blocks, or one large one.
  const auto task_blocks =
      std::max<Word>(1, blocks_per_task / (static_cast<Word>(contenders / block_contenders) + 1));
  const Word tasks = (blocks - 1) / task_blocks + 1;

  std::vector<std::unique_ptr<Worker>> workers(std::min(static_cast<Word>(job.threads()), tasks));
  const double ledger_size = (slots + 1) * sizeof(Word) * (successes_vary ? 3 : 2);
  std::vector<SharedLedger> shared(std::clamp<std::size_t>(
      static_cast<std::size_t>(ledger_bytes / ledger_size), 1, workers.size()));

  job.parallel_for(tasks, [&](std::size_t task, int thread) {
    auto& worker = workers[static_cast<std::size_t>(thread)];
    if (!worker) {
      worker = std::make_unique<Worker>(Worker{{tree, load, dealer, routines}, {tree, routines}});
    }
    auto& [mutex, ledger] = shared[static_cast<std::size_t>(thread) % shared.size()];
    const Word first = task * task_blocks, end = std::min(first + task_blocks, blocks);
    for (Word block = first; block < end; ++block) {
      Random random(seed, block, routines, job);
      worker->forest.grow(std::min(block_trees, trees - block * block_trees), random);
      const auto lock = wait_for(mutex, job);
      if (!ledger) {
        ledger = std::make_unique<Ledger>(
            Ledger{Tally(successes_vary), Tally(!load.is_fixed()), {}, {}});
        ledger->delay.prepare(static_cast<std::size_t>(slots), job);
      }
      worker->recorder.record(worker->forest, *ledger);
    }
    job.advance(static_cast<double>(end - first) / static_cast<double>(blocks));
  });
  workers.clear();

  std::vector<Ledger> ledgers;
  for (SharedLedger& one : shared) {
    if (one.ledger) ledgers.push_back(std::move(*one.ledger));
  }
  Simulation simulation;
  simulation.tree = tree;
  simulation.runs = runs;
  simulation.seed = seed;
  estimate(std::move(ledgers), simulation, job);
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
