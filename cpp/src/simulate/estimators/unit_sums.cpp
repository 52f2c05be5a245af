#include "simulate/estimators/unit_sums.hpp"

#include <algorithm>
#include <limits>
#include <utility>

#include "model/traffic_limits.hpp"
#include "simulate/statistics/estimate.hpp"

namespace mpcta::detail::simulation {
namespace {

constexpr Word work_between_polls = Word{1} << 16;
constexpr Count long_tally = Count{1} << 20;  // One that grows by more could keep Ctrl-C waiting.

Word total_of(const Fifo<Repeated>& values) {
  Word total = 0;
  for (const Repeated& one : values) total += one.times;
  return total;
}

}  // namespace

Count* UnitValues::raise_top(Count top) {
  if (top > most_span) throw LimitPassed(Limit::slots);
  if (top >= counts_.size()) counts_.resize(top + top / 2);
  top_ = top;
  return counts_.data();
}

Word UnitValues::add(const Fifo<Repeated>& values, Count offset) {
  Count *counts = counts_.data(), top = top_;
  Word total = 0;
  for (const auto [value, times] : values) {
    if (value - offset > top) counts = raise_top(top = value - offset);
    counts[value - offset] += times, total += times;
  }
  total_ += total;
  return total;
}

void UnitValues::close(Tally& tally, Job& job) {
  if (total_ == 0) return;
  if (total_ > most_in_unit) throw LimitPassed(Limit::unit);
  if (top_ > long_tally && top_ > tally.size()) tally.prepare(top_ + top_ / 16, job);
  tally.add(counts_.data() + 1, top_, total_ - counts_[0], total_);
  std::fill_n(counts_.data(), top_ + 1, 0);
  top_ = 0, total_ = 0;
}

void UnitSums::add(const Events& events) {
  all_successes.add(delays_.add(events.delays, 0));
  retries_.add(events.attempts, 1);
  Word attempts = 0;
  for (const auto [value, times] : events.attempts) attempts += Word{value} * times;
  attempts_to_success.add(attempts);
  shared_nodes.add(events.shared_nodes);
  lost_ += retries_.add(events.lost_attempts, 1);
  lengths_.add(events.lengths, 1);
  runs.idle_nodes.add(events.sent_nodes - events.successful_nodes - events.collided_nodes);
  runs.successful_nodes.add(events.successful_nodes);
  runs.collided_nodes.add(events.collided_nodes);
  if (events.slots.empty()) return;
  if (const std::size_t slots = events.slots.back().slot + 1; slots > changes.size()) {
    changes.resize(slots), successes.resize(slots), collisions.resize(slots);
  }
  for (const SlotCounts& counts : events.slots) {
    changes[counts.slot] += static_cast<double>(counts.arrived) - counts.ended;
    successes[counts.slot] += counts.succeeded;
    collisions[counts.slot] += counts.shared_nodes;
  }
}

void UnitSums::close(Job& job) {
  if (lost_ > 0) runs.outage.add(std::exchange(lost_, 0), retries_.total());
  delays_.close(runs.delay, job);
  retries_.close(runs.retries, job);
  lengths_.close(lengths, job);
}

void Driver::run(Stepper& stepper, Word until, UnitSums* sums) {
  Events& events = context.events;
  while (stepper.now() < until && !stepper.is_done()) {
    stepper.advance(until, context);
    if (!context.cell.is_stream() && stepper.now() > most_span) throw LimitPassed(Limit::slots);
    if (sums != nullptr) sums->add(events);
    work += events.work, sent_nodes += events.sent_nodes, busy_periods += events.busy_periods;
    failed_work_ += events.failed_work;
    if (failed_work_ > work_between_polls) {
      const Word ended = total_of(events.attempts) + total_of(events.lost_attempts);
      failed_work_ -= std::min(failed_work_, ended * most_failures_each);
      if (failed_work_ > most_failures) throw LimitPassed(Limit::stalled);
    }
    events.clear();
    if (work >= next_poll_) job_.advance(), next_poll_ = work + work_between_polls;
  }
}

void estimate_load(const std::vector<UnitSums>& sums, double slots, double contenders,
                   TrafficSimulation& simulation) {
  const auto total = [&](Wide<2> UnitSums::* part) {
    Wide<2> sum{};
    for (const UnitSums& some : sums) sum += some.*part;
    return sum.value();
  };
  const std::int64_t channels = simulation.tree.channels;
  const double per_channel = channels == unlimited ? 0 : 1 / static_cast<double>(channels);
  const double successes = total(&UnitSums::all_successes);
  simulation.collision_probability = total(&UnitSums::shared_nodes) / slots * per_channel;
  simulation.offered_load = contenders * simulation.attempts.mean() * per_channel;
  simulation.attempts_to_success = successes > 0 ? total(&UnitSums::attempts_to_success) / successes
                                                 : std::numeric_limits<double>::quiet_NaN();
}

void estimate_from(std::vector<UnitSums>& sums, Simulation& simulation, Job& job) {
  std::vector<RunSums> runs;
  runs.reserve(sums.size());
  for (UnitSums& some : sums) runs.push_back(std::move(some.runs));
  estimate(std::move(runs), simulation, job);
}

}  // namespace mpcta::detail::simulation
