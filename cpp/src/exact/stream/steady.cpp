// docs/methods/steady-state.md, "The chain", and "Accuracy" for the far tail of a length.
#include "exact/stream/steady.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

#include "exact/checks.hpp"
#include "model/options.hpp"
#include "support/sum.hpp"

namespace mpcta::detail::stream {
namespace {

constexpr int likely_steps = 100;          // Enough to forget the start at 90% of the stable rate.
constexpr double greatest_log_odds = 500;  // Keeps the weight of a tree that is never sent finite.

Resolution resolution_of(const Loads& loads, double load, Result laws) {
  Series length{laws.length.first(), laws.length.probabilities()};
  Sum mass, excess;
  for (const double chance : length.masses) mass += chance;
  for (std::int64_t index = 0; index < length.size(); ++index) {
    excess += static_cast<double>(index) * (length.masses[index] /= mass.value());
  }
  // The closed form of the mean tells how much was trimmed, unless its own rounding is greater.
  const auto mode = std::max_element(length.masses.begin(), length.masses.end());
  const auto span = static_cast<double>(length.masses.end() - 1 - mode);
  const NodeCounts& sent = laws.nodes;
  const double mean = loads.slots_of(
      loads.counts_nodes() ? loads.nodes(load) : sent.idle + sent.successful + sent.collided);
  const bool restored = has_full_slots(loads.rules()) && mean < span;
  if (restored) {
    const double lost = (mean - static_cast<double>(length.first) - excess.value()) / span;
    require_close("the far tail of a length", lost, 0, laws.length.error());
    length.masses.back() += lost;
    *mode -= lost;
  }
  return {std::move(laws), std::move(length), restored};
}

std::vector<const Resolution*> resolve(const Loads& loads, const std::vector<double>& wanted,
                                       Resolutions& known) {
  std::vector<double> missing;
  for (const double load : wanted) {
    if (known.by_load.count(load) == 0 && std::count(missing.begin(), missing.end(), load) == 0)
      missing.push_back(load);
  }
  std::vector<Result> found = loads.trees(missing, 1);
  for (std::size_t index = 0; index < missing.size(); ++index) {
    loads.job().advance();
    known.by_load[missing[index]] = resolution_of(loads, missing[index], std::move(found[index]));
  }
  std::vector<const Resolution*> trees;
  trees.reserve(wanted.size());
  for (const double load : wanted) trees.push_back(&known.by_load[load]);
  return trees;
}

}  // namespace

Steady::Steady(const Flow& flow, const Range& range, Resolutions& known)
    : flow_(flow),
      backlogs_(flow, range),
      trees_(resolve(flow.loads, backlogs_.loads, known)),
      chain_(
          backlogs_.states.size(), [this](std::size_t state) { return row(state); },
          likely_state(range.likely), flow.loads.job()) {
  std::vector<Sum> usage(trees_.size());
  for (std::size_t state = 0; state < backlogs_.states.size(); ++state) {
    usage[backlogs_.states[state].tree] += chain_.stationary()[state];
  }
  for (const Sum& sum : usage) usage_.push_back(sum.value());
  weigh_successes();
}

Series Steady::row(std::size_t state) const {
  const auto [tree, left] = backlogs_.states[state];
  const Series& length = trees_[tree]->length;
  Series next;
  for (std::int64_t index = 0; index < length.size(); ++index) {
    if (length.masses[index] == 0) continue;
    next.add(backlogs_.parts[backlogs_.layout.index(left + length.first + index)],
             length.masses[index]);
  }
  return next;
}

std::size_t Steady::likely_state(std::int64_t backlog) const {
  Series next = backlogs_.parts[backlogs_.layout.index(backlog)];
  for (int step = 0;; ++step) {
    const auto mode = std::max_element(next.masses.begin(), next.masses.end());
    const auto state = static_cast<std::size_t>(next.first + (mode - next.masses.begin()));
    if (step == likely_steps) return state;
    next = row(state);
  }
}

void Steady::weigh_successes() {
  const Tree& rules = flow_.loads.rules();
  const double usual =
      backlogs_.loads[std::max_element(usage_.begin(), usage_.end()) - usage_.begin()];
  Sum total;
  for (std::size_t tree = 0; tree < trees_.size(); ++tree) {
    double share = std::max(1 - trees_[tree]->laws.outage, least_share);
    if (can_give_up(rules) && is_plain(rules)) {  // An outage near 1 has lost its complement.
      const double odds =
          flow_.loads.log_success(backlogs_.loads[tree]) - flow_.loads.log_success(usual);
      share = std::exp(std::min(odds, greatest_log_odds));
    }
    success_.push_back(trees_[tree]->laws.delay.empty() ? 0 : share);
    total += usage_[tree] * backlogs_.widths[tree] * success_.back();
  }
  if (total.value() == 0) return;
  for (double& share : success_) share /= total.value();
}

}  // namespace mpcta::detail::stream
