// docs/traffic-simulation.md, "Warm-up and units" . The slots are cut into blocks.
// Each starts from the pilot's cell with its own random stream, and adds whole units to sums of
// whole numbers, so it does not matter which thread takes it.

#include "traffic/limits.hpp"
#include "traffic/simulate/arrivals.hpp"
#include "traffic/simulate/jam.hpp"
#include "traffic/simulate/measured.hpp"
#include "traffic/simulate/pilot.hpp"
#include "traffic/simulate/stability.hpp"

namespace mpcta::detail::traffic {
namespace {

constexpr double block_units = 64;  // So that finishing the last unit adds little to a block.
constexpr Word warm_batches = 2;    // Twelve correlation times, to part from the other blocks.
constexpr Word most_idle_steps =
    64;  // Cycles in which nobody came are joined, up to so many steps.
constexpr double steady_units = 3000;  // Fewer give the error of a mean too unsteadily.
constexpr Word spare_work = Word{1}
                            << 22;  // A twentieth of a second, to make up for those missing.

// A cycle of more work than both has left what the pilot saw, which was 32 cycles or more.
constexpr Word patient_pilots = 16, least_patience = Word{1} << 20;

struct Measurement {
  const Call& call;
  const AliasTable& arrivals;
  const Footing& footing;
  Plan plan;
  // Whether a block has moved to a state that the pilot did not see, and stayed. Then none counts.
  std::atomic<bool> strayed{false};

  // Adds units until they span `slots`. To stop within one would favour the short ones.
  void add_block(Word block, Word slots, Book& book) {
    if (strayed) return;
    Random random = call.random(block);
    Feed feed(arrivals, random);
    World world{random, feed, book};
    Cell copy = plan.cell;
    book.open();
    std::visit(
        [&](auto& cell) {
          if (!(plan.batch == 0 ? add_cycles(cell, slots, world)
                                : add_batches(cell, slots, world))) {
            strayed = true;
          }
        },
        copy);
  }

  template <class AnyCell>
  bool add_cycles(AnyCell& cell, Word slots, World& world) const {
    Book& book = world.book;
    const Word start = cell.now(), end = start + slots;
    while (cell.now() < end) {
      const Word patience = book.work + std::max(patient_pilots * plan.work, least_patience);
      for (Word steps = 1;; ++steps) {
        cell.step(world);
        if (book.work > patience) return false;
        if (cell.state() != plan.home) continue;
        if (book.unit_contenders() > 0 || steps >= most_idle_steps || cell.now() >= end) break;
      }
      book.close();
    }
    book.slots += cell.now() - start;
    return true;
  }

  template <class AnyCell>
  bool add_batches(AnyCell& cell, Word slots, World& world) const {
    Book dropped(false, call.job);
    dropped.open();
    World warming{world.random, world.feed, dropped};
    for (Word step = 0; step < warm_batches * plan.batch; ++step) cell.step(warming);
    const Word start = cell.now();
    double drift = 0, steps = 0;
    while (cell.now() < start + slots) {
      for (Word step = 0; step < plan.batch; ++step, ++steps) {
        cell.step(world);
        drift += static_cast<double>(cell.state()) - plan.mean;
      }
      world.book.close();
    }
    world.book.slots += cell.now() - start;
    // Three standard deviations of the state, and 30 of a mean over so many batches.
    const double allowed = 9 + 144 * static_cast<double>(plan.batch) / steps;
    return drift * drift <= allowed * plan.variance * steps * steps;
  }
};

// Returns whether it stands.
bool measure(Measurement& measurement, Simulation& simulation) {
  const Call& call = measurement.call;
  const Footing& footing = measurement.footing;
  const Word slots = std::max(static_cast<Word>(simulation.runs), footing.least_slots);
  const Plan& plan = measurement.plan;
  const auto unit_block = static_cast<Word>(block_units * plan.unit_slots);
  const Word block_slots = std::max(static_cast<Word>(block_work / plan.slot_work), unit_block);
  const Word blocks = std::max<Word>(slots / block_slots, 1);
  const std::size_t workers = std::min<Word>(static_cast<Word>(call.job.threads()), blocks);
  std::vector<Book> books(workers, Book(false, call.job));
  call.share(blocks, workers, [&](Word block, std::size_t worker) {
    measurement.add_block(block, (slots + block) / blocks, books[worker]);
    return !measurement.strayed;
  });
  if (measurement.strayed) return false;
  const double worth = plan.batch == 0 ? 1 : batch_times;
  const double missing = steady_units - units_in(books);
  Measured measured(std::move(books), call.traffic.rules, simulation.runs, worth, call.job);

  const bool affordable = static_cast<double>(unit_block) * plan.slot_work < 4 * spare_work;
  if (missing > 0 && affordable && std::get<Stream>(call.traffic.arrivals).rate > 0) {
    std::vector<Book> spare(1, Book(false, call.job));
    for (Word block = blocks; units_in(spare) < missing && spare[0].work < spare_work; ++block) {
      measurement.add_block(block, std::max(unit_block, block_slots / 16), spare[0]);
      if (measurement.strayed) return false;
    }
    const auto spare_slots = static_cast<std::int64_t>(spare[0].slots);
    measured.steady({std::move(spare), call.traffic.rules, spare_slots, worth, call.job});
  }
  if (footing.doubt > 0) {
    measured.allow_for(footing.doubt, call.rules.last_attempt, mean_wait(*call.aloha()));
  }
  measured.laws.seed = simulation.seed;
  simulation = std::move(measured.laws);
  return true;
}

}  // namespace

void simulate_stream(const Call& call, TrafficSimulation& simulation) {
  const double rate = std::get<Stream>(call.traffic.arrivals).rate;
  require_between("slots", simulation.runs, 1, most_measured_slots);
  if (rate > most_simulated_rate) {
    refuse(setting("rate", rate), " is past the simulator's limit", way_out, "use ",
           setting("rate", most_simulated_rate), " or less");
  }
  if (call.aloha() != nullptr && !can_give_up(call.traffic.rules)) {
    refuse("ALOHA on a stream has no steady state, since sooner or later its backlog keeps growing",
           way_out, "set ", setting("max_attempts"));
  }
  require_stable(call, rate);

  const AliasTable arrivals(poisson_weights(rate), call.job);
  const auto slots = static_cast<Word>(simulation.runs);
  const Footing footing = find_footing(call, arrivals, slots);
  if (footing.plan) {
    Measurement measurement{call, arrivals, footing, *footing.plan};
    if (measure(measurement, simulation)) return;
  }
  for (Word least_work = footing.least_work;;) {
    Measurement measurement{call, arrivals, footing,
                            run_pilot(call, arrivals, footing.start, slots, least_work)};
    if (footing.holds(measurement.plan.cell) && measure(measurement, simulation)) return;
    least_work = std::max(4 * measurement.plan.work, least_patience);
  }
}

}  // namespace mpcta::detail::traffic
