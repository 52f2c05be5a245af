// One thread's sums over independent *units*: runs, or the batches of a stream.
#pragma once

#include <vector>

#include <mpcta/traffic.hpp>

#include "simulate/statistics/tally.hpp"
#include "simulate/stepper/stepper.hpp"

namespace mpcta::detail::simulation {

/// The values that the open unit adds to a law.
class UnitValues {
 public:
  /// Adds each, less `offset`, and returns how many they are.
  Word add(const Fifo<Repeated>& values, Count offset);
  /// Moves them to `tally`.
  void close(Tally& tally, Job& job);
  Word total() const { return total_; }

 private:
  [[gnu::noinline]] Count* raise_top(Count top);

  std::vector<Count> counts_ = std::vector<Count>(64);
  Count top_ = 0;
  Word total_ = 0;
};

/// All sums are of whole numbers, so it does not matter which thread takes which unit.
struct alignas(128) UnitSums {
  /// Adds `events` to the open unit.
  void add(const Events& events);
  void close(Job& job);

  RunSums runs{Tally(true), Tally(true), {}, {}};
  Tally lengths{true};  ///< Of a stream's trees, less 1.
  /// By slot. The first are those of the backlog.
  std::vector<double> changes, successes, collisions;
  Wide<2> shared_nodes{}, all_successes{}, attempts_to_success{};

 private:
  UnitValues delays_, retries_, lengths_;
  Word lost_ = 0;
};

/// Steps a state, lets the call end meanwhile, and refuses a run that has stalled.
class Driver {
 public:
  Driver(const Cell& cell, Word seed, Word block, Job& job)
      : context(cell, seed, block, job), job_(job) {}

  /// Until `stepper` is done or has reached slot `until`. The events go to `sums`, if any.
  void run(Stepper& stepper, Word until, UnitSums* sums);

  Context context;
  Word work = 0, sent_nodes = 0, busy_periods = 0;

 private:
  Job& job_;
  Word next_poll_ = 0, failed_work_ = 0;
};

/// The work of a block: some milliseconds, which is worth a thread and a random stream of its own.
inline constexpr double block_work = 0x1p17;

/// Fills in the collision probability, the attempts to success and the offered load, from the sums
/// over so many `slots` in all, and from the attempts of so many `contenders` a slot.
void estimate_load(const std::vector<UnitSums>& sums, double slots, double contenders,
                   TrafficSimulation& simulation);

/// Fills in the delay, attempts, outage, length and nodes of `simulation`, whose runs are the
/// units.
void estimate_from(std::vector<UnitSums>& sums, Simulation& simulation, Job& job);

}  // namespace mpcta::detail::simulation
