// Contenders that keep arriving, and the rules by which they reach the channels.
//
// A contender is ready in the first slot in which it could send. Its delay counts from that slot.
#pragma once

#include <array>
#include <cstdint>
#include <variant>
#include <vector>

#include <mpcta/analyze.hpp>
#include <mpcta/simulate.hpp>
#include <mpcta/tree.hpp>

namespace mpcta {

/// A Poisson number with mean `rate` is ready in each slot, for ever.
struct Stream {
  double rate = 0;
};

/// Each of `devices` is ready in slot floor(`slots` B), with B from the beta law of this `shape`.
struct Burst {
  std::int64_t devices = 0;
  std::int64_t slots = 1;
  std::array<double, 2> shape{3, 4};
};

/// `counts[t]` are ready in slot t.
struct MPCTA_LAYOUT Recorded {
  std::vector<std::int64_t> counts;
};

using Arrivals = std::variant<Stream, Burst, Recorded>;

/// A tree starts when the one before has ended, and takes everyone who is ready by then.
struct Gated {
  /// Spare access: in each slot, newcomers take as roots the channels that the queue leaves free.
  /// It needs queue order and one root.
  bool spare = false;
};

/// As gated access, but a tree takes only those of the oldest `slots + fraction` not yet taken.
struct Window {
  std::int64_t slots = 1;
  double fraction = 0;  ///< Of one more slot: at least 0, and below 1.
};

/// Newcomers join the node that is sent in their ready slot.
struct Free {};

/// No tree: a contender sends on a uniform channel, and after a failure in one of the next
/// `backoff` slots. Until its first attempt, it is held back for such a wait with chance `barring`.
struct Aloha {
  std::int64_t backoff = 1;
  double barring = 0;
  /// Unless it is 0, one that is held back waits ceil((0.7 + 0.6 U) * this) slots, with U uniform.
  double barring_time = 0;
};

using Access = std::variant<Gated, Window, Free, Aloha>;

/// Many resolutions in a row. `Traffic{Stream{1.5}, Tree{0, 8}, Window{4}}` has 8 channels.
struct MPCTA_LAYOUT Traffic {
  Arrivals arrivals = Stream{};
  Tree rules = {};  ///< The channels and the options of every tree. Its contenders must be 0.
  Access access = Gated{};
};

/// Throws std::invalid_argument, naming the field, unless the library models `traffic`.
void validate_traffic(const Traffic& traffic);

/// The exact steady state of a stream with gated or windowed access. `length` and `nodes` are those
/// of one tree. Throws as `analyze` does, and refuses a rate that is unstable or too near it.
Result analyze_traffic(const Traffic& traffic, double tolerance = default_tolerance,
                       const Execution& execution = {});

/// The greatest stable rate of a stream, per slot; infinity where outage takes any excess.
double max_rate(const Tree& rules, const Access& access = Gated{}, const Execution& execution = {});

/// Its `tree` is the traffic's `rules`, and its `runs` the `count` that was asked for.
struct MPCTA_LAYOUT TrafficSimulation : Simulation {
  /// For a burst or a record, by slot from 0: the mean number that are ready by that slot and have
  /// neither succeeded nor given up by its end, and the mean number that succeed in it.
  std::vector<double> backlog = {};
  std::vector<double> successes = {};
  /// Likewise, the mean number of nodes in which two or more send, whatever the receiver hears.
  std::vector<double> collisions = {};

  double collision_probability = 0;  ///< Such nodes per slot and channel.
  double attempts_to_success = 0;    ///< The mean among those that succeed; NaN if nobody does.
  double offered_load = 0;           ///< The transmissions per slot and channel.
};

/// Repeats a burst or a record `count` times, or measures a stream over `count` slots. The result
/// depends on `traffic`, `count` and `seed` alone.
///
/// `length` and `nodes` are those of one tree for a stream, and of the whole run otherwise. Throws
/// as `simulate` does, and refuses a stream whose backlog keeps growing.
TrafficSimulation simulate_traffic(const Traffic& traffic, std::int64_t count, std::uint64_t seed,
                                   const Execution& execution = {});

/// As `simulate_tail`. All but the laws and the outage come from a plain sample of `runs`.
TrafficSimulation simulate_traffic_tail(const Traffic& traffic, const RareTail& target,
                                        std::uint64_t seed, const Execution& execution = {});

}  // namespace mpcta
