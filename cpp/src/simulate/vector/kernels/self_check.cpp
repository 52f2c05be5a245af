// The choice of kernel. The AVX-512 one has run on few processors, so each process compares it
// with the portable one before using it.
#include "simulate/vector/kernels/self_check.hpp"

#include <algorithm>
#include <array>
#include <atomic>
#include <cstring>
#include <exception>
#include <iterator>

#include "simulate/random/bernoulli.hpp"
#include "simulate/vector/run.hpp"
#include "support/cpu.hpp"

namespace mpcta::detail::simulation {
namespace {

// Between them they take each route through the routines: slots in bits and in counts, each order,
// nodes above and below a byte, splits by halving and by a table, and totals that vary or not.
// Those with few attempts come first, since they end even if a kernel never splits a node.
constexpr Tree trees[] = {
    {300, 8, 2, 1, 10},
    {Poisson{40}, 3, 3, 1, 6, Order::depth},
    {150, 54, 4, 54, 4},
    {Binomial{200, 0.3}, 5, 6, 1, 4},
    {100, 16, 16, 1, 3, Order::depth},
    {90, 11, 2, 30, 5, Order::queue, {}, false, {3, 0.1}},
    {90, 2, 6, 5, 5},
    {30, 1, 2, 3, 6, Order::depth, {}, false, {2}},
    {700, unlimited, 8},
    {60, 4},
    {20, 1, 2, 1, unlimited, Order::depth},
};
constexpr std::int64_t runs = 12;  // A level then spans several groups of nodes, and ends in one.
constexpr Word seed = 1;

bool same(const SampledDistribution& one, const SampledDistribution& other) {
  return one.first() == other.first() && one.probabilities() == other.probabilities() &&
         one.tail_errors() == other.tail_errors() && one.mean_se() == other.mean_se();
}

bool same(const Simulation& one, const Simulation& other) {
  return same(one.delay, other.delay) && same(one.length, other.length) &&
         same(one.attempts, other.attempts) && one.outage == other.outage &&
         one.outage_se == other.outage_se;
}

// No tree of the vector simulator calls the stepper's receiver.
bool hears_alike(const Routines& routines, Job& job) {
  Random random(seed, 0, portable_routines, job);
  for (Count size = 1; size <= BernoulliTrials::most_at_once; ++size) {
    std::array<Count, 64> nodes{}, expected{}, found{};
    for (Count& node : nodes) node = random.below_count(4);
    const ErrorBits errors{random.next(), random.next(), random.next()};
    const Count capacity = 1 + size % 2;
    const Heard one = portable_routines.hear(nodes.data(), size, capacity, errors, expected.data());
    const Heard other = routines.hear(nodes.data(), size, capacity, errors, found.data());
    if (std::memcmp(&one, &other, sizeof one) != 0 ||
        !std::equal(expected.begin(), expected.begin() + one.collisions, found.begin())) {
      return false;
    }
  }
  return true;
}

// Threads that ask at once each run the check. A lock could be left held by a fork.
bool avx512_is_sound() {
  enum class Verdict { open, sound, faulty };
  static std::atomic<Verdict> verdict{Verdict::open};
  if (verdict == Verdict::open) {
    verdict = agrees_with_portable(routines_of(Kernel::avx512)) ? Verdict::sound : Verdict::faulty;
  }
  return verdict == Verdict::sound;
}

}  // namespace

bool agrees_with_portable(const Routines& routines) {
  const Execution execution{1, nullptr, Kernel::portable};
  Job job(execution);
  if (!hears_alike(routines, job)) return false;
  return std::all_of(std::begin(trees), std::end(trees), [&](const Tree& tree) {
    const Simulation expected = run(tree, runs, seed, portable_routines, job);
    try {
      return same(run(tree, runs, seed, routines, job), expected);
    } catch (const std::exception&) {
      return false;  // Wrong counts need not make a law at all.
    }
  });
}

}  // namespace mpcta::detail::simulation

bool mpcta::is_available(Kernel kernel) {
  return detail::processor_runs(kernel) &&
         (kernel != Kernel::avx512 || detail::simulation::avx512_is_sound());
}

mpcta::Kernel mpcta::best_kernel() {
  if (is_available(Kernel::avx512)) return Kernel::avx512;
  return is_available(Kernel::avx2) ? Kernel::avx2 : Kernel::portable;
}
