// After Law and Carson (Operations Research 27, 1979). Rounds double in length, and each is the
// warm-up of the next. The last is the first in which short batches are only weakly correlated.
#include "simulate/estimators/warm_up.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>
#include <vector>

#include "model/traffic_limits.hpp"
#include "simulate/estimators/unit_sums.hpp"

namespace mpcta::detail::simulation {
namespace {

constexpr Word warm_up_block = Word{1} << 60;  // Past those of any measurement.
constexpr double weak_correlation = 0.4;       // Law and Carson's.
constexpr Word least_batches = 128;            // They give a correlation to about 0.1.
constexpr Word most_samples = 8192;            // Of the backlog, in one round.
constexpr Word least_work = Word{1} << 16;     // Of a round. Less would save no time worth having.
constexpr Word light_work = Word{1} << 21;     // Of a round that may end with few collisions.
constexpr Word free_work = Word{1} << 27;      // About a second, which any call may spend.

double lag_one_correlation(const std::vector<double>& values) {
  const double mean =
      std::accumulate(values.begin(), values.end(), 0.0) / static_cast<double>(values.size());
  double squares = 0, products = 0, before = 0;
  for (const double value : values) {
    squares += (value - mean) * (value - mean);
    products += (value - mean) * before;
    before = value - mean;
  }
  return squares > 0 ? products / squares : 0;
}

// The fewest samples, a power of two, such that batches of that and of any greater size are weakly
// correlated. It may be more than `samples` can vouch for.
Word weakly_correlated_batch(std::vector<double> samples) {
  Word batch = 1;
  for (Word size = 1; samples.size() >= least_batches; size *= 2) {
    if (std::abs(lag_one_correlation(samples)) > weak_correlation) batch = 2 * size;
    for (std::size_t index = 0; index < samples.size() / 2; ++index) {
      samples[index] = samples[2 * index] + samples[2 * index + 1];
    }
    samples.resize(samples.size() / 2);
  }
  return batch;
}

[[noreturn]] void refuse_slots(Word slots, double needed) {
  refuse(Reason::past_limit, setting("slots", slots),
         " is fewer than this stream takes to forget its start", way_out, "use ",
         setting("slots", rounded_up(needed)), " or more");
}

}  // namespace

WarmUp warm_up(const Traffic& traffic, const Cell& cell, Word slots, Word seed, Job& job) {
  Driver driver(cell, seed, warm_up_block, job);
  Stepper stepper(cell);
  // A wait that no round has met yet leaves no trace in the backlog.
  double least_memory =
      std::ceil(static_cast<double>(cell.roots) / static_cast<double>(cell.channels)) +
      static_cast<double>(cell.feedback_delay);
  double unseen_share = 0;
  if (cell.is_aloha) {
    const Aloha& aloha = cell.aloha;
    const double barred = aloha.barring_time > 0 ? aloha.barring_time : mean_wait(aloha, {});
    least_memory = mean_wait(aloha, cell.tree) + barred * aloha.barring / (1 - aloha.barring);
    if (least_memory > most_span) throw LimitPassed(Limit::slots);
  }
  if (const std::optional<TwoStates> states = two_states(traffic)) {
    if (states->mostly_jammed) stepper.jam(states->jammed_retries, driver.context);
    if (states->alternates_within(slots)) {
      least_memory = std::max(least_memory, states->round_trip / 8);
    } else {
      unseen_share = states->rarer_share;
    }
  }

  for (Word round = 4 * least_batches, memory = 1;; round *= 2) {
    const Word stride = std::max<Word>(round / most_samples, 1), work_before = driver.work;
    driver.busy_periods = 0;
    std::vector<double> backlogs(round / stride);
    for (double& backlog : backlogs) {
      driver.run(stepper, stepper.now() + stride, nullptr);
      backlog = static_cast<double>(stepper.backlog());
      if (driver.work > free_work && stepper.now() > slots) {
        refuse_slots(slots,
                     16 * std::max(static_cast<double>(round), least_batches * least_memory));
      }
    }
    const Word work = driver.work - work_before;
    const auto busy =
        static_cast<Word>(backlogs.size() - std::count(backlogs.begin(), backlogs.end(), 0.0));
    if (const Word batch = weakly_correlated_batch(backlogs); batch > 1) {
      memory = stride * batch;
    } else {  // It is too short for this stride to show, but a busy period is remembered.
      const Word period = stride * busy / std::max<Word>(driver.busy_periods, 1);
      memory = std::min(std::max(memory, 2 * period), stride);
    }
    memory = std::max(memory, static_cast<Word>(least_memory));
    // A round that has met few collisions says nothing of how long they last.
    const bool is_telling = driver.busy_periods >= least_batches || busy == backlogs.size() ||
                            (round >= slots && work >= light_work) || driver.work > free_work / 4;
    if (work >= least_work && is_telling && memory * least_batches <= round) {
      return {std::move(stepper), memory, static_cast<double>(work) / static_cast<double>(round),
              unseen_share};
    }
  }
}

}  // namespace mpcta::detail::simulation
