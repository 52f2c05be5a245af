// docs/traffic-simulation.md, "Warm-up and units" and "Intervals". The slots are cut into blocks.
// Each starts from the pilot's cell with its own random stream, and adds whole units to sums of
// whole numbers, so it does not matter which thread takes it.
#include <cmath>

#include "simulate/estimate.hpp"
#include "traffic/limits.hpp"
#include "traffic/simulate/arrivals.hpp"
#include "traffic/simulate/pilot.hpp"
#include "traffic/simulate/stability.hpp"

namespace mpcta::detail::traffic {
namespace {

constexpr double block_units = 64;  // So that finishing the last unit adds little to a block.
constexpr Word warm_batches = 2;    // Twelve correlation times, to part from the other blocks.
constexpr Word most_idle_steps =
    64;  // Cycles in which nobody came are joined, up to so many steps.
constexpr double steady_units = 1000;       // Fewer give the error of a mean too unsteadily.
constexpr Word spare_work = Word{1} << 23;  // A tenth of a second, to make up for those missing.

// A cycle of more work than both has left what the pilot saw, which was 32 cycles or more.
constexpr Word patient_pilots = 16, least_patience = Word{1} << 20;

// The stream has moved to a state that the pilot did not see, and stays there.
struct Strayed {};

struct Measurement {
  const Call& call;
  const AliasTable& arrivals;
  Plan plan;

  // Adds units until they span `slots`. To stop within one would favour the short ones.
  void add_block(Word block, Word slots, Book& book) const {
    Random random = call.random(block);
    Feed feed(arrivals, random);
    World world{random, feed, book};
    Cell copy = plan.cell;
    book.open();
    std::visit(
        [&](auto& cell) {
          plan.batch == 0 ? add_cycles(cell, slots, world) : add_batches(cell, slots, world);
        },
        copy);
  }

  template <class AnyCell>
  void add_cycles(AnyCell& cell, Word slots, World& world) const {
    Book& book = world.book;
    const Word start = cell.now(), end = start + slots;
    while (cell.now() < end) {
      const Word patience = book.work + std::max(patient_pilots * plan.work, least_patience);
      for (Word steps = 1;; ++steps) {
        cell.step(world);
        if (book.work > patience) throw Strayed{};
        if (cell.state() != plan.home) continue;
        if (book.unit_contenders() > 0 || steps >= most_idle_steps || cell.now() >= end) break;
      }
      book.close();
    }
    book.slots += cell.now() - start;
  }

  template <class AnyCell>
  void add_batches(AnyCell& cell, Word slots, World& world) const {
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
    // The mean of even one batch strays by under half a standard deviation of the state.
    const double allowed = 9 + 144 * static_cast<double>(plan.batch) / steps;
    if (drift * drift > allowed * plan.variance * steps * steps) throw Strayed{};
  }
};

// Returns the slots that the laws rest on.
double estimate_stream(std::vector<Book> books, Simulation& simulation, Job& job) {
  std::vector<Tally> lengths;
  Word trees = 0, slots = 0;
  for (Book& book : books) {
    trees += book.lengths.totals(), slots += book.slots;
    lengths.push_back(std::move(book.lengths));
  }
  books[0].ledger.length.add(1, static_cast<Word>(simulation.runs));  // A run is a slot.
  estimate_from(books, simulation, job);
  simulation.length = simulation::estimate_law(std::move(lengths), 1, simulation.runs, job);
  NodeCounts& nodes = simulation.nodes;
  for (double* sum : {&nodes.idle, &nodes.successful, &nodes.collided}) {
    *sum =
        trees == 0 ? 0 : *sum * static_cast<double>(simulation.runs) / static_cast<double>(trees);
  }
  return static_cast<double>(slots);
}

// The error of `law`'s mean, from the variance of a slot in it and in `spare` together.
void steady(SampledDistribution& law, double slots, const SampledDistribution& spare,
            double spare_slots) {
  if (law.empty() || spare.empty() || std::isinf(law.mean_se() + spare.mean_se())) return;
  const double own = law.mean_se() * slots, other = spare.mean_se() * spare_slots;
  const double error = std::sqrt((own * own + other * other) / (slots + spare_slots) / slots);
  law = {law.first(), law.probabilities(), law.runs(), law.effective_runs(),
         error,       law.tail_errors()};
}

double units_of(const Tally& tally) {
  const auto total = static_cast<double>(tally.totals());
  return total == 0 ? 0 : total * total / tally.total_squares().value();
}

void measure(const Measurement& measurement, Simulation& simulation) {
  const Call& call = measurement.call;
  const auto slots = static_cast<Word>(simulation.runs);
  const Plan& plan = measurement.plan;
  const auto unit_block = static_cast<Word>(block_units * plan.unit_slots);
  const Word block_slots = std::max(static_cast<Word>(block_work / plan.slot_work), unit_block);
  const Word blocks = std::max<Word>(slots / block_slots, 1);
  const std::size_t workers = std::min<Word>(static_cast<Word>(call.job.threads()), blocks);
  std::vector<Book> books(workers, Book(false, call.job));
  call.share(blocks, workers, [&](Word block, std::size_t worker) {
    measurement.add_block(block, (slots + block) / blocks, books[worker]);
  });
  const double measured = estimate_stream(std::move(books), simulation, call.job);

  const double missing = steady_units - simulation.attempts.effective_runs();
  const bool affordable = static_cast<double>(unit_block) * plan.slot_work < 4 * spare_work;
  if (missing <= 0 || std::get<Stream>(call.traffic.arrivals).rate == 0 || !affordable) return;
  books.assign(1, Book(false, call.job));
  for (Word block = blocks;
       units_of(books[0].ledger.retries) < missing && books[0].work < spare_work; ++block) {
    measurement.add_block(block, std::max(unit_block, block_slots / 16), books[0]);
  }
  Simulation spare;
  spare.tree = simulation.tree;
  spare.runs = static_cast<std::int64_t>(books[0].slots);
  const double spare_slots = estimate_stream(std::move(books), spare, call.job);
  for (const auto law : {&Simulation::delay, &Simulation::length, &Simulation::attempts}) {
    steady(simulation.*law, measured, spare.*law, spare_slots);
  }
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
  for (Word least_work = 0;;) {
    const Measurement measurement{
        call, arrivals, run_pilot(call, arrivals, static_cast<Word>(simulation.runs), least_work)};
    try {
      return measure(measurement, simulation);
    } catch (const Strayed&) {
      least_work = std::max(4 * measurement.plan.work, least_patience);
    }
  }
}

}  // namespace mpcta::detail::traffic
