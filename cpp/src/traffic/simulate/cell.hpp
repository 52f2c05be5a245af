// The channels and whoever waits for them, under any access rule.
#pragma once

#include <atomic>
#include <variant>

#include "simulate/run.hpp"
#include "traffic/simulate/aloha.hpp"
#include "traffic/simulate/trees.hpp"

namespace mpcta::detail::traffic {

/// A step is a tree, or a slot of ALOHA. A copy has the same past, and a future of its own.
using Cell = std::variant<TreeCell, AlohaCell>;

/// What all parts of one call share.
struct Call {
  const Traffic& traffic;
  const Rules& rules;
  Word seed;
  Job& job;

  const Aloha* aloha() const { return std::get_if<Aloha>(&traffic.access); }
  Cell empty_cell() const {
    if (aloha() != nullptr) return AlohaCell(rules, *aloha());
    return TreeCell(rules, traffic.access);
  }
  Random random(Word block) const {
    return {seed, block, simulation::routines_of(job.kernel()), job};
  }

  /// Calls `work(block, worker)` for each of `blocks`, on no more threads than `workers`,
  /// until it returns false.
  template <class Work>
  void share(Word blocks, std::size_t workers, const Work& work) const {
    std::atomic<Word> next{0};
    job.parallel_for(workers, [&](std::size_t worker, int /*thread*/) {
      for (Word block = next++; block < blocks; block = next++) {
        if (!work(block, worker)) return;
        job.advance(1 / static_cast<double>(blocks));
      }
    });
  }
};

/// The work of a block: some milliseconds, which is worth a thread and a random stream of its own.
inline constexpr double block_work = 0x1p17;

/// Each fills in `simulation`, whose tree and runs are set.
void simulate_runs(const Call& call, TrafficSimulation& simulation);
void simulate_stream(const Call& call, TrafficSimulation& simulation);

}  // namespace mpcta::detail::traffic
