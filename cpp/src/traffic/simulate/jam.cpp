// docs/traffic-simulation.md, "A flowing and a jammed state".
#include "traffic/simulate/jam.hpp"

#include "traffic/limits.hpp"
#include "traffic/simulate/portable.hpp"

namespace mpcta::detail::traffic {
namespace {

constexpr Word walk_block = (Word{1} << 60) + 2;  // Past those of any measurement, and the pilot's.
constexpr double walk_trips = 16;                 // They give the length of a trip to a quarter.
constexpr double late_trips = 4;    // A walk that is so many behind its budget is given up.
constexpr Word measured_walks = 4;  // Intervals need some sixty trips to cover as they should.
constexpr Word long_walk = free_work / 32;  // A pilot would need up to that many times as much.
constexpr double most_doubt = 0.05;         // With more, an interval would say little.
constexpr double unseen = 0.01;     // Contenders or slots of the other state, in a whole sample.
constexpr double rate_step = 0.98;  // In the search for a rate to advise.
constexpr int fine_steps = 16;      // After which that search takes longer ones.

bool is_negligible(const TwoStates& states, double rate, Word slots) {
  return states.doubt * static_cast<double>(slots) * std::max(rate, 1.0) < unseen;
}

[[noreturn]] void refuse_two_states(const Call& call, double rate, Word slots) {
  double lower = rate;
  for (int steps = 0;; ++steps) {
    lower *= steps < fine_steps ? rate_step : 0.9;
    const auto states = two_states(call.traffic, lower);
    if (!states || (!states->mostly_jammed && is_negligible(*states, lower, slots))) break;
  }
  refuse(setting("rate", rate), " gives ALOHA a flowing and a jammed state, and it passes between ",
         "them too seldom to tell the share of each", way_out, "use ",
         setting("rate", to_text(lower)), " or less, or a lower ", setting("max_attempts"));
}

// Runs until it has made `walk_trips` from one state to the other and back, if it can within either
// `work` or `slots`.
bool walk(const TwoStates& states, Word work, Word slots, World& world, Footing& footing) {
  AlohaCell cell = std::get<AlohaCell>(footing.start);
  const Book& book = world.book;
  bool jammed = states.mostly_jammed;
  double sum = 0, squares = 0;
  for (double trips = 0; trips < walk_trips;) {
    cell.step(world);
    const auto retrying = static_cast<double>(cell.retrying()),
               state = static_cast<double>(cell.state());
    sum += state, squares += state * state;
    if (jammed ? retrying <= states.flowing : retrying >= states.jammed) {
      jammed = !jammed, trips += 0.5;
    }
    const double spent = std::min(static_cast<double>(book.work) / static_cast<double>(work),
                                  static_cast<double>(cell.now()) / static_cast<double>(slots));
    if (spent * walk_trips > trips + late_trips) return false;
  }
  footing.least_work = book.work;
  footing.least_slots = measured_walks * cell.now();

  // Where the passages are the slowest thing in the stream, half a trip bounds its correlation
  // time.
  const auto steps = static_cast<double>(cell.now());
  const double mean = sum / steps, variance = squares / steps - mean * mean;
  const double gap = states.jammed - states.flowing, batch = batch_times * steps / walk_trips / 2;
  if (book.work > long_walk && gap * gap > variance) {
    footing.plan = Plan{cell,
                        0,
                        static_cast<Word>(batch),
                        mean,
                        variance,
                        batch,
                        static_cast<double>(book.work) / steps,
                        book.work};
  }
  return true;
}

}  // namespace

bool Footing::holds(const Cell& cell) const {
  if (!one_of) return true;
  const auto retrying = static_cast<double>(std::get<AlohaCell>(cell).retrying());
  return one_of->mostly_jammed == (retrying > one_of->ridge);
}

Footing find_footing(const Call& call, const AliasTable& arrivals, Word slots) {
  Footing footing{call.empty_cell()};
  const double rate = std::get<Stream>(call.traffic.arrivals).rate;
  const auto states = two_states(call.traffic, rate);
  if (!states) return footing;

  // A trip takes at least a wait for each try at the barrier.
  const bool dominates = states->doubt <= most_doubt;
  const Word work = dominates ? free_work : aloha_work;
  const auto budget = static_cast<double>(std::max(slots, work));
  const bool may_mix =
      states->barrier < portable_log(budget / walk_trips / mean_wait(*call.aloha()));
  if (!may_mix && !dominates) refuse_two_states(call, rate, slots);

  Random random = call.random(walk_block);
  if (states->mostly_jammed) {
    const double contenders = std::min(states->jammed, static_cast<double>(most_held + 1));
    std::get<AlohaCell>(footing.start).jam(static_cast<Word>(contenders), random);
  }
  if (!dominates || !is_negligible(*states, rate, slots)) {
    Feed feed(arrivals, random);
    Book book(false, call.job);
    book.open();
    World world{random, feed, book};
    if (may_mix && walk(*states, work, slots, world, footing)) return footing;
    if (!dominates) refuse_two_states(call, rate, slots);
    footing.doubt = states->doubt;
  }
  footing.one_of = states;
  return footing;
}

}  // namespace mpcta::detail::traffic
