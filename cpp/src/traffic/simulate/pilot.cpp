// docs/traffic-simulation.md, "Warm-up and units". The pilot runs rounds of doubling length, each
// the warm-up of the next, until one holds enough cycles or enough batches.
#include "traffic/simulate/pilot.hpp"

#include <algorithm>
#include <numeric>

#include "traffic/limits.hpp"

namespace mpcta::detail::traffic {
namespace {

constexpr Word pilot_block = (Word{1} << 60) + 1;  // Past those of any measurement.
constexpr std::size_t samples = 512;               // Of the state, in a round.
constexpr std::size_t least_units = 32;            // In a round that is to vouch for them.

constexpr Word free_slots = Word{1} << 20;  // As `free_work`, where long waits outgrow the caches.

struct Round {
  std::vector<double> states;
  double cycle = 0;  // The mean steps of the cycle that a step lies in.
};

double mean_of(const std::vector<double>& values) {
  return std::accumulate(values.begin(), values.end(), 0.0) / static_cast<double>(values.size());
}

// Of the means of `size` neighbours.
double variance_of(const std::vector<double>& values, std::size_t size) {
  const double mean = mean_of(values);
  double squares = 0, sum = 0, batches = 0;
  for (std::size_t index = 0; index < values.size(); ++index) {
    sum += values[index] - mean;
    if ((index + 1) % size != 0) continue;
    squares += sum * sum, sum = 0, ++batches;
  }
  return squares / (batches - 1) / static_cast<double>(size * size);
}

// The fewest samples that span `batch_times` correlation times, or 0 if the round is too short.
// The correlation time is the size of a batch, times the share of the variance that its mean keeps.
std::size_t batch_of(const std::vector<double>& states) {
  const double variance = variance_of(states, 1);
  for (std::size_t size = 6; size * least_units <= states.size(); size += 2) {
    if (batch_times * variance_of(states, size) < variance) return size;
  }
  return 0;
}

// To one digit.
Word round_up(double count) {
  Word power = 1;
  while (static_cast<double>(10 * power) < count) power *= 10;
  return (static_cast<Word>(count) / power + 1) * power;
}

Word commonest(std::vector<double> states) {
  std::sort(states.begin(), states.end());
  double best = 0;
  std::ptrdiff_t most = 0;
  for (auto first = states.begin(); first != states.end();) {
    const auto end = std::upper_bound(first, states.end(), *first);
    if (end - first > most) most = end - first, best = *first;
    first = end;
  }
  return static_cast<Word>(best);
}

template <class AnyCell>
void find_units(AnyCell& cell, const Call& call, World& world, Word slots, Plan& plan) {
  Book& book = world.book;
  Word steps = 0, stride = 1;
  // The rounds so far add up to twice the present one, and two more may well be needed.
  const auto refuse_slots = [&](double step_slots) {
    const Word needed = round_up(8 * step_slots * static_cast<double>(stride * samples));
    refuse(setting("slots", slots), " is fewer than this stream takes to forget its start", way_out,
           "use ", setting("slots", needed), " or more");
  };
  if (const Aloha* aloha = call.aloha()) {  // A round must see many of the longest kind of wait.
    const double wait = static_cast<double>(aloha->backoff) / (1 - aloha->barring);
    if (wait > most_span) throw Overran(Overrun::slots);
    stride += static_cast<Word>(wait * least_units / samples);
    if (stride * samples > std::max(slots, free_slots)) refuse_slots(4);
  }
  const Word allowed = call.aloha() != nullptr ? aloha_work : free_work;
  const auto step = [&] {
    cell.step(world);
    ++steps;
    if (book.work < allowed || cell.now() < slots) return;
    refuse_slots(static_cast<double>(cell.now()) / static_cast<double>(steps));
  };
  const auto run = [&](std::size_t size) {
    Round round;
    double away = 0;
    while (round.states.size() < size) {
      for (Word one = 0; one < stride; ++one) {
        step();
        round.cycle += 2 * away + 1;  // The squares of the cycles' lengths.
        away = cell.state() == plan.home ? 0 : away + 1;
      }
      round.states.push_back(static_cast<double>(cell.state()));
    }
    round.cycle /= static_cast<double>(size * stride);
    return round;
  };

  for (Round round = run(samples / 8);; stride *= 2) {
    if (call.aloha() == nullptr) plan.home = commonest(round.states);
    const Word start = cell.now(), work = book.work;
    round = run(samples);
    const auto round_slots = static_cast<double>(cell.now() - start);
    const double units = static_cast<double>(samples * stride) / round.cycle;
    const std::size_t batch = batch_of(round.states);
    plan.slot_work = static_cast<double>(book.work - work) / round_slots;
    if (book.work < plan.work) continue;
    if (units >= least_units) {
      plan.unit_slots = round_slots / units;
      for (Word left = samples * stride; left > 0 && cell.state() != plan.home; --left) step();
      if (cell.state() == plan.home) return;
    } else if (batch > 0 && (4 * units < least_units || 8 * book.work > free_work)) {
      // Otherwise cycles, which are exactly independent, are a cheap round or two away.
      plan.batch = batch * stride;
      plan.unit_slots = round_slots * static_cast<double>(batch) / samples;
      plan.mean = mean_of(round.states);
      plan.variance = variance_of(round.states, 1);
      return;
    }
  }
}

}  // namespace

Plan run_pilot(const Call& call, const AliasTable& arrivals, const Cell& start, Word slots,
               Word least_work) {
  Random random = call.random(pilot_block);
  Feed feed(arrivals, random);
  Book book(false, call.job);
  book.open();
  World world{random, feed, book};
  Plan plan{start};
  plan.work = least_work;
  std::visit([&](auto& cell) { find_units(cell, call, world, slots, plan); }, plan.cell);
  plan.work = book.work;
  return plan;
}

}  // namespace mpcta::detail::traffic
