#include "simulate/estimators/ensemble.hpp"

#include <algorithm>

#include "model/traffic_limits.hpp"
#include "simulate/estimators/unit_sums.hpp"
#include "simulate/random/portable_math.hpp"

namespace mpcta::detail::simulation {
namespace {

constexpr std::size_t most_bins = 256;
constexpr double bytes_of_value = 48;  // With the room that each list keeps spare.
constexpr double values_per_work = 3;  // Resampling then takes less time than stepping.

// Adds the values of `law` among the `events`.
void count(const Events& events, Law law, double weight, Replica& replica) {
  const auto add = [&](const Fifo<Repeated>& values) {
    for (const auto [value, times] : values) replica.add(value, weight * times);
  };
  add(law == Law::delay ? events.delays : law == Law::length ? events.lengths : events.attempts);
  if (law != Law::attempts) return;
  add(events.lost_attempts);
  for (const Repeated& lost : events.lost_attempts) replica.lost += weight * lost.times;
}

}  // namespace

MeanTrees mean_trees(const Cell& cell, Job& job) {
  constexpr Word sample_work = Word{1} << 15, most_tree_work = Word{1} << 18;
  constexpr std::size_t most_contenders = 4096;
  if (cell.is_tree() || !cell.has_trees() || cell.has_free_access) return {};
  MeanTrees means{{}, cell.arrivals.means_to_come()};
  Tree tree = cell.tree;
  for (std::size_t size = 0; size <= most_contenders; size += 1 + size / 2) {
    tree.contenders = static_cast<std::int64_t>(size);
    const Cell one(tree);
    Driver driver(one, 0, size, job);
    double slots = 0, trees = 0;
    for (; driver.work < sample_work; ++trees) {
      Stepper stepper(one);
      driver.run(stepper, ~Word{0}, nullptr);
      slots += static_cast<double>(stepper.now());
    }
    for (std::vector<double>& lengths = means.lengths; lengths.size() <= size;) {
      const double last = lengths.empty() ? 0 : lengths.back();
      lengths.push_back(last + std::max(slots / trees - last, 0.0) /
                                   static_cast<double>(size + 1 - lengths.size()));
    }
    if (size > 1 && driver.work > most_tree_work) break;
  }
  return means;
}

Ensemble::Ensemble(const Cell& cell, const MeanTrees& means, const EnsembleSize& size, Job& job)
    : cell_(cell), size_(size), job_(job), score_(cell, means, size.law) {}

Stepper* Ensemble::copy_of(const Stepper& state) {
  if (unused_.empty()) return &states_.emplace_back(state);
  Stepper* const copy = unused_.back();
  unused_.pop_back();
  *copy = state;
  return copy;
}

// Takes each walker to slot `until`, and scores those that go on.
void Ensemble::step(Word until, bool counts, Replica& replica, Context& context) {
  constexpr Word work_between_polls = Word{1} << 16;
  const Word slots = (until - walkers_.front().state->now()) * walkers_.size();
  Events& events = context.events;
  Word work = 0, listed = 0, in_arrays = 0;
  std::size_t kept = 0;
  for (const auto [state, weight, score] : walkers_) {
    while (state->now() < until && !state->is_done()) {
      state->advance(until, context);
      if (counts) count(events, size_.law, weight, replica);
      if ((replica.work + events.work) / work_between_polls != replica.work / work_between_polls)
        job_.advance();
      work += events.work, replica.work += events.work;
      events.clear();
    }
    if (state->is_done()) {
      if (size_.law == Law::length) replica.add(static_cast<Count>(state->now()), weight);
      unused_.push_back(state);
    } else {
      walkers_[kept++] = {state, weight, state->score(score_, cell_)};
      listed += score_.size(), in_arrays += score_.array_size();
    }
  }
  walkers_.resize(kept);
  const double bytes =
      static_cast<double>(kept * sizeof(Stepper)) +
      bytes_of_value * (static_cast<double>(listed) + 0.25 * static_cast<double>(in_arrays));
  // An array is quick to read, and the score of the attempts reads no ready slots.
  listed += in_arrays / (size_.law == Law::attempts ? 64 : 2);
  replica.work += 8 * kept + listed / 8;
  replica.bytes = std::max(replica.bytes, bytes);
  const auto count = static_cast<double>(std::max<std::size_t>(kept, 1));
  bytes_ = bytes / count, listed_ = static_cast<double>(listed) / count;
  work_ = static_cast<double>(work) / static_cast<double>(slots);
}

// Into bins of equal width, between the highest score and the lowest.
void Ensemble::sort_by_score() {
  double top = walkers_.front().score, bottom = top;
  for (const Walker& walker : walkers_)
    top = std::max(top, walker.score), bottom = std::min(bottom, walker.score);
  const std::size_t bins = std::min(walkers_.size(), most_bins);
  bin_width_ = (top - bottom + 1e-6) / (static_cast<double>(bins) - 0.5);
  const auto bin_of = [&, scale = 1 / bin_width_](const Walker& walker) -> Bin& {
    return bins_[static_cast<std::size_t>((top - walker.score) * scale)];
  };
  bins_.assign(bins, {});
  for (const Walker& walker : walkers_)
    ++bin_of(walker).end, bin_of(walker).weight += walker.weight;
  std::size_t place = 0;
  for (Bin& bin : bins_) place += std::exchange(bin.end, place);
  sorted_.resize(walkers_.size());
  for (const Walker& walker : walkers_) sorted_[bin_of(walker).end++] = walker;
}

// The walkers lie side by side, each as wide as its weight. That line is cut into shares, and each
// share goes to the walker at the same `uniform` place within it. So no weight is lost, and each
// walker keeps its own in the mean.
void Ensemble::resample(double uniform) {
  sort_by_score();
  const double most_walkers = most_replica_bytes / bytes_;
  const double walkers = std::min(size_.walkers, most_walkers / (2 - portable_log(size_.tail)));
  double total = 0;
  for (Bin& bin : bins_) bin.share = std::max(total += bin.weight, size_.tail) / walkers;
  const double fall = portable_exp(-std::min(size_.slope * bin_width_, 100.0));
  for (std::size_t bin = bins_.size() - 1; bin > 0; --bin) {
    bins_[bin - 1].share = std::max(bins_[bin - 1].share, fall * bins_[bin].share);
  }

  walkers_.clear();
  const Bin* bin = bins_.data();  // The one in which the next share starts.
  double start = 0, bin_end = bin->weight, passed = 0;
  double share = std::min(bin->share, total);
  for (const Walker& walker : sorted_) {
    passed = &walker == &sorted_.back() ? total : passed + walker.weight;
    Stepper* state = nullptr;
    while (share > 0 && start + uniform * share < passed) {
      state = state == nullptr ? walker.state : copy_of(*state);
      walkers_.push_back({state, share, 0});
      start += share;
      while (start >= bin_end && bin != &bins_.back()) bin_end += (++bin)->weight;
      share = total - start < 1.5 * bin->share ? total - start : bin->share;
      if (share < 1e-9 * bin->share) share = 0;
    }
    if (state == nullptr) unused_.push_back(walker.state);
  }
}

Replica Ensemble::run(const Stepper& start, Context& context) {
  Replica replica;
  walkers_ = {{copy_of(start), 1, 0}};
  const Word first = start.now() + size_.warm_up;
  const Word end = cell_.is_stream() ? first + size_.warm_up : most_span;
  // Between two resamplings, a chance may fall by a factor of about e.
  const double wait = cell_.is_aloha ? mean_wait(cell_.aloha, cell_.tree)
                                     : static_cast<double>(cell_.feedback_delay + 1);
  const double waits = size_.law == Law::attempts ? wait / 1.5 : 2.5 / size_.slope;
  Word now = start.now(), stride = 1;
  while (now < end && !walkers_.empty()) {
    resample(context.random.uniform());
    const bool counts = now >= first;
    now = std::min(now + stride, counts ? end : first);
    step(now, counts, replica, context);
    stride = static_cast<Word>(std::max({listed_ / work_ / values_per_work, waits, 1.0}));
    stride = std::min<Word>(stride, 2 * (now - start.now()));
  }
  if (!cell_.is_stream() && !walkers_.empty()) throw LimitPassed(Limit::slots);
  for (const Walker& walker : walkers_) unused_.push_back(walker.state);
  return replica;
}

}  // namespace mpcta::detail::simulation
