// A burst or a record, run after run. Each block of runs has its own random stream, and all sums
// are of whole numbers, so it does not matter which thread takes a block.
#include <numeric>
#include <optional>

#include "traffic/limits.hpp"
#include "traffic/simulate/arrivals.hpp"
#include "traffic/simulate/cell.hpp"
#include "traffic/simulate/stability.hpp"

namespace mpcta::detail::traffic {
namespace {

constexpr double shared_bytes = 0x1p30;  // No more threads work than fit in this.

// The counts of each run, by slot.
class Schedule {
 public:
  explicit Schedule(const Arrivals& arrivals) : burst_(std::get_if<Burst>(&arrivals)) {
    if (burst_ != nullptr) {
      devices = static_cast<Word>(burst_->devices), slots = static_cast<Word>(burst_->slots);
      return;
    }
    for (const std::int64_t count : std::get<Recorded>(arrivals).counts) {
      record_.push_back(static_cast<Count>(count));
      devices += record_.back();
      if (count > 0) slots = record_.size();
    }
    record_.resize(slots);
  }

  void prepare(Job& job) {
    if (burst_ != nullptr) table_.emplace(slot_weights(*burst_, job), job);
  }

  const std::vector<Count>& draw(Random& random, std::vector<Count>& counts) const {
    if (!table_) return record_;
    counts.assign(slots, 0);
    constexpr Word most = Random::most_steps * simulation::lanes;
    for (Word first = 0; first < devices; first += most) {
      const Word some = std::min(devices - first, most);
      const Word* words = random.draw((some - 1) / simulation::lanes + 1);
      count_each(some, counts.data(),
                 [&](std::size_t device) { return table_->pick(words[device]); });
    }
    return counts;
  }

  Word devices = 0, slots = 1;

 private:
  const Burst* burst_;
  std::vector<Count> record_;
  std::optional<AliasTable> table_;
};

template <class AnyCell>
void run_once(AnyCell& cell, const std::vector<Count>& counts, Word devices, Random& random,
              Book& book) {
  book.open(devices);
  book.reach(counts.size() - 1);
  for (std::size_t slot = 0; slot < counts.size(); ++slot) book.changes[slot] += counts[slot];
  Feed feed(counts);
  World world{random, feed, book};
  cell.restart();
  do {
    cell.step(world);
    if (cell.now() > most_span) throw Overran(Overrun::slots);
  } while (!book.finished());
  book.ledger.length.add(cell.now());

  book.close();
}

// The sum over the books, which give up their own.
std::vector<double> gather(std::vector<Book>& books, std::vector<double> Book::* sums) {
  std::vector<double> all;
  for (Book& book : books) {
    std::vector<double> some = std::move(book.*sums);
    if (some.size() > all.size()) some.swap(all);
    for (std::size_t slot = 0; slot < some.size(); ++slot) all[slot] += some[slot];
  }
  return all;
}

// The channels that ALOHA has not heard are idle, but for false alarms.
void add_unused_channels(const Tree& rules, double slots, NodeCounts& nodes) {
  const double heard = nodes.idle + nodes.successful + nodes.collided;
  const double unused = rules.channels == unlimited
                            ? std::numeric_limits<double>::infinity()
                            : std::max(static_cast<double>(rules.channels) * slots - heard, 0.0);
  const double alarm = rules.receiver.false_alarm;
  if (alarm < 1) nodes.idle += unused * (1 - alarm);
  if (alarm > 0) nodes.collided += unused * alarm;
}

}  // namespace

void simulate_runs(const Call& call, TrafficSimulation& simulation) {
  Schedule schedule(call.traffic.arrivals);
  const auto devices = static_cast<double>(schedule.devices);
  const auto span = static_cast<double>(schedule.slots);
  require_between("runs", simulation.runs, 1,
                  most_devices_in_all / std::max<std::int64_t>(1, std::llround(devices)));
  require_short_enough(call, devices, span);
  schedule.prepare(call.job);

  const auto runs = static_cast<Word>(simulation.runs);
  const auto block_runs = static_cast<Word>(block_work / (4 * devices + span + 16)) + 1;
  const Word blocks = (runs - 1) / block_runs + 1;
  // About 48 bytes for each slot of a run, and 24 for each contender or root in hand.
  const Tree& rules = call.traffic.rules;
  const double waits = call.aloha() != nullptr ? 4 * static_cast<double>(call.aloha()->backoff) : 0;
  const double bytes = 48 * (span + waits + 3 * devices / static_cast<double>(rules.channels)) +
                       24 * (devices + static_cast<double>(rules.roots));
  const std::size_t workers = std::min<Word>(
      {static_cast<Word>(call.job.threads()), blocks, static_cast<Word>(shared_bytes / bytes) + 1});

  std::vector<Book> books(workers, Book(true, call.job));
  call.share(blocks, workers, [&](Word block, std::size_t worker) {
    Random random = call.random(block);
    Cell cell = call.empty_cell();
    std::vector<Count> counts;
    for (Word run = block * block_runs; run < std::min(runs, (block + 1) * block_runs); ++run) {
      const std::vector<Count>& drawn = schedule.draw(random, counts);
      std::visit([&](auto& one) { run_once(one, drawn, schedule.devices, random, books[worker]); },
                 cell);
    }
    return true;
  });

  simulation.backlog = gather(books, &Book::changes);
  simulation.successes = gather(books, &Book::successes);
  std::partial_sum(simulation.backlog.begin(), simulation.backlog.end(),
                   simulation.backlog.begin());
  estimate_from(books, simulation, call.job);
  if (call.aloha() != nullptr)
    add_unused_channels(rules, simulation.length.mean(), simulation.nodes);
  for (std::vector<double>* sums : {&simulation.backlog, &simulation.successes}) {
    sums->resize(static_cast<std::size_t>(simulation.length.last()));
    for (double& sum : *sums) sum /= static_cast<double>(runs);
  }
}

}  // namespace mpcta::detail::traffic
