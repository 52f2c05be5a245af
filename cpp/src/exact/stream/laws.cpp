// From the stationary chain to the laws: docs/methods/steady-state.md, "The chain" and "Checks".
#include <algorithm>
#include <cmath>
#include <utility>

#include "exact/checks.hpp"
#include "exact/stream/steady.hpp"
#include "support/sum.hpp"

namespace mpcta::detail::stream {
namespace {

constexpr double terms_worth_threads = 1e6;

// Contenders of `width` slots in a row, each with this `weight`, whose youngest waited `left`.
struct Batch {
  std::int64_t left, width;
  double weight;
};

// The sum of `law` moved up by each wait. It takes differences of tails, which keep their digits.
Series waited(const Distribution& law, const std::vector<Batch>& batches, Job& job) {
  Series sum;
  if (batches.empty()) return sum;
  const std::int64_t widest = batches.back().width, size = law.last() - law.first() + 1;
  std::vector<double> tails(static_cast<std::size_t>(size + 2 * widest));
  for (std::int64_t index = 0; index < size + widest; ++index) {
    tails[index] = law.sf(law.first() + index - widest);
  }
  for (const auto& [left, width, weight] : batches) {
    job.advance();
    double* masses = sum.cover(law.first() + left, size + width - 1);
    const double* after = tails.data() + widest;
    const double* before = after - width;
    for (std::int64_t index = 0, end = size + width - 1; index < end; ++index) {
      masses[index] += weight * (before[index] - after[index]);
    }
  }
  return sum;
}

}  // namespace

std::vector<double> Steady::stationary_backlogs() const {
  const Layout& layout = backlogs_.layout;
  std::vector<double> masses(static_cast<std::size_t>(layout.count()));
  for (std::size_t state = backlogs_.states.size(); state-- > 0;) {
    flow_.loads.job().advance();
    const auto [tree, left] = backlogs_.states[state];
    const Series& length = trees_[tree]->length;
    for (std::int64_t index = 0; index < length.size(); ++index) {
      masses[layout.index(left + length.first + index)] +=
          chain_.stationary()[state] * length.masses[index];
    }
  }
  return masses;
}

// One more step must leave the law as it is, and trees must take as many slots as they last.
void Steady::check_balance(const std::vector<double>& backlogs, double error) const {
  Series states;
  Sum taken, lasted, drift;
  for (std::size_t index = 0; index < backlogs.size(); ++index) {
    states.add(backlogs_.parts[index], backlogs[index]);
    const std::int64_t backlog = backlogs_.layout.backlog(static_cast<std::int64_t>(index));
    taken += backlogs[index] * static_cast<double>(std::min(backlog, flow_.window));
  }
  double greatest = 0;
  for (std::int64_t state = 0; state < states.size(); ++state) {
    drift += states.masses[state] - chain_.stationary()[state];
    if (!(std::abs(drift.value()) <= greatest)) greatest = std::abs(drift.value());
  }
  require_close("the stationary law", greatest, 0, error / 2);
  for (std::size_t tree = 0; tree < trees_.size(); ++tree) {
    lasted += usage_[tree] * trees_[tree]->laws.length.mean();
  }
  require_close("the slots that a tree takes", taken.value(), lasted.value(),
                error * (taken.value() + static_cast<double>(trees_[0]->length.end())));
}

Series Steady::delay(const std::vector<double>& backlogs) const {
  std::vector<std::vector<Batch>> batches(trees_.size());
  double terms = 0;
  for (std::size_t index = 0; index < backlogs.size(); ++index) {
    const std::int64_t backlog = backlogs_.layout.backlog(static_cast<std::int64_t>(index));
    const std::int64_t width = std::min(backlog, flow_.window);
    const Series& part = backlogs_.parts[index];
    for (std::int64_t place = 0; place < part.size(); ++place) {
      const std::size_t tree = backlogs_.states[part.first + place].tree;
      const double weight = backlogs[index] * part.masses[place] * success_[tree];
      if (weight == 0) continue;
      batches[tree].push_back({backlog - width, width, weight});
      terms += static_cast<double>(width);
    }
  }
  Job& job = flow_.loads.job();
  std::vector<Series> delays(trees_.size());
  job.parallel_for(
      trees_.size(),
      [&](std::size_t tree, int /*worker*/) {
        delays[tree] = waited(trees_[tree]->laws.delay, batches[tree], job);
      },
      terms > terms_worth_threads);
  Series sum;
  for (std::size_t tree = delays.size(); tree-- > 0;) sum.add(delays[tree]);
  return sum;
}

Result Steady::result(double cut, double error) const {
  const std::vector<double> backlogs = stationary_backlogs();
  check_balance(backlogs, error);
  Sum slots;
  for (std::size_t tree = 0; tree < trees_.size(); ++tree) {
    slots += usage_[tree] * backlogs_.widths[tree];
  }
  Series length, attempts;
  Result result;
  for (std::size_t tree = trees_.size(); tree-- > 0;) {  // The rarest are added first.
    const Result& laws = trees_[tree]->laws;
    const double contenders = usage_[tree] * backlogs_.widths[tree] / slots.value();
    length.add(trees_[tree]->length, usage_[tree]);
    attempts.add({laws.attempts.first(), laws.attempts.probabilities()}, contenders);
    result.outage += contenders * laws.outage;
    result.nodes.idle += usage_[tree] * laws.nodes.idle;
    result.nodes.successful += usage_[tree] * laws.nodes.successful;
    result.nodes.collided += usage_[tree] * laws.nodes.collided;
  }
  result.outage = std::clamp(result.outage, 0.0, 1.0);
  for (double* mean : {&result.nodes.idle, &result.nodes.successful, &result.nodes.collided}) {
    *mean = std::max(*mean, 0.0);  // Anchors have weights of either sign.
  }
  result.delay = checked_law("the delay", delay(backlogs), cut, error);
  length.first -= flow_.loads.rules().feedback_delay;
  result.length = checked_law("the length", std::move(length), cut, error);
  result.attempts = checked_law("the attempts", std::move(attempts), 0, error);
  return result;
}

}  // namespace mpcta::detail::stream
