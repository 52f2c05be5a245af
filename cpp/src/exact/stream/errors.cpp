// How the errors of the trees, and the ends of the range, pass through the chain:
// docs/methods/steady-state.md, "Accuracy".
#include <algorithm>
#include <cmath>
#include <numeric>

#include "exact/stream/steady.hpp"
#include "model/options.hpp"

namespace mpcta::detail::stream {
namespace {

// The measured errors of a length's cdf, as shares of the `error` that its engine states: with its
// far tail in place, and with a tail that any engine may have trimmed.
constexpr double noise_share = 1.0 / 125, trimmed_error_share = 1.0 / 35;
constexpr double relative_rounding = 1e-15;  // Times 4 + the root of the load, of the nearer tail.
constexpr double mean_rounding = 2e-15;      // Of the closed form, relative.
constexpr double elimination_rounding = 2e-16;  // Per state that lies between two likely ones.
constexpr double beyond_margin = 3;  // The slope of the future past an end, over its mean slope.

// Any cdf value is near a mixture of the chances to be above these quantiles of the backlog.
constexpr double quantiles[] = {0.05, 0.25, 0.5, 0.75, 0.95};

}  // namespace

// The change in a stationary chance with this `future`, were each length off as far as it may be.
double Steady::propagated(const std::vector<double>& future) const {
  const std::int64_t step = flow_.loads.length_step();
  const bool full_slots = has_full_slots(flow_.loads.rules());
  double change = 0;
  for (std::size_t tree = 0, state = 0; tree < trees_.size(); ++tree) {
    const auto& [laws, length, restored] = *trees_[tree];
    std::vector<double> after(static_cast<std::size_t>((length.size() - 1) / step + 1));
    for (; state < backlogs_.states.size() && backlogs_.states[state].tree == tree; ++state) {
      flow_.loads.job().advance();
      const double chance = chain_.stationary()[state];
      if (std::abs(chance) < 1e-9 * std::abs(usage_[tree]) || chance == 0) continue;
      std::int64_t backlog = backlogs_.states[state].left + length.first - step;
      for (double& sum : after) sum += chance * future[backlogs_.layout.index(backlog += step)];
    }
    const auto value = [&, first = length.first](std::size_t index) {
      return first + static_cast<std::int64_t>(index) * step;
    };
    // A restored length has the right mean, so a future that is a straight line shows no error.
    double slope = 0;
    if (restored) {
      const auto mode = std::max_element(length.masses.begin(), length.masses.end());
      const auto start = static_cast<std::size_t>((mode - length.masses.begin()) / step);
      slope = (after.back() - after[start]) / static_cast<double>(after.size() - 1 - start);
      change += mean_rounding * laws.length.mean() * std::abs(slope) / static_cast<double>(step);
    }
    const double absolute =
        laws.length.error() * (restored || !full_slots ? noise_share : trimmed_error_share);
    const double relative = relative_rounding * (4 + std::sqrt(backlogs_.loads[tree]));
    for (std::size_t index = 0; index + 1 < after.size(); ++index) {
      const double tail = std::min(laws.length.cdf(value(index)), laws.length.sf(value(index)));
      change += (absolute + relative * tail) * std::abs(after[index + 1] - after[index] - slope);
    }
  }
  return change;
}

// The change from lengths that are too rare to be held. It matters where one leads to backlogs that
// last almost for ever, or where two in a row do.
double Steady::unseen(const std::vector<double>& future) const {
  const std::int64_t step = flow_.loads.length_step();
  const auto at = [&](std::int64_t backlog) { return future[backlogs_.layout.index(backlog)]; };
  const auto bend = [&](std::int64_t backlog) {  // `propagated` has the straight part.
    return std::abs(at(backlog + step) - 2 * at(backlog) + at(backlog - step));
  };
  double change = 0, hidden = 0;
  for (std::size_t state = 0; state < backlogs_.states.size(); ++state) {
    const auto [tree, left] = backlogs_.states[state];
    const Distribution& length = trees_[tree]->laws.length;
    const std::int64_t least = left + length.first(), most = left + length.last();
    const bool can_be_shorter = static_cast<double>(length.first()) > flow_.loads.root_slots();
    hidden = std::max(hidden, length.error() * trimmed_error_share);
    change +=
        std::abs(chain_.stationary()[state]) * (bend(most) + (can_be_shorter ? bend(least) : 0));
  }
  const auto [least, most] = std::minmax_element(future.begin(), future.end());
  return hidden * (change + hidden * (*most - *least));
}

// Where nearly everyone gives up, a shorter tree that is too rare to be held can have far more
// successes after it than the usual one.
double Steady::outage_rounding() const {
  const Loads& loads = flow_.loads;
  if (!can_give_up(loads.rules())) return 0;
  double sum = 0;
  for (std::size_t tree = 0; tree < trees_.size(); ++tree) {
    const Result& laws = trees_[tree]->laws;
    const double hidden = laws.length.error() * trimmed_error_share, load = backlogs_.loads[tree];
    const double weight = std::abs(usage_[tree]) * backlogs_.widths[tree] * success_[tree];
    if (weight == 0) continue;
    const bool plain = is_plain(loads.rules());
    if (!plain) {
      sum +=
          2 * weight * std::abs(1 - weight) * least_share / std::max(1 - laws.outage, least_share);
    }
    const std::int64_t shorter = laws.length.first() - loads.length_step();
    if (static_cast<double>(shorter) < loads.root_slots()) continue;
    if (plain) {
      const double lighter = flow_.rate * static_cast<double>(std::min(shorter, flow_.window));
      sum += weight * std::exp(std::min(std::log(hidden), loads.log_short(load)) +
                               loads.log_success(lighter) - loads.log_success(load));
    } else {
      const auto state = backlogs_.parts[backlogs_.layout.index(shorter)].first;
      sum += weight * hidden * success_[backlogs_.states[state].tree] / success_[tree];
    }
  }
  return sum;
}

// The chances to be at or below some quantiles, of all trees or of all successes.
void Steady::add_thresholds(bool per_tree, Sensitivity& worst) const {
  const std::vector<double> backlogs = stationary_backlogs();
  std::vector<double> weights;
  weights.reserve(backlogs_.states.size());
  for (const auto [tree, left] : backlogs_.states) {
    weights.push_back(per_tree ? 1 : backlogs_.widths[tree] * success_[tree]);
  }
  std::size_t end = 0, first_end = 0;
  double below = 0;
  for (const double quantile : quantiles) {
    if (below >= quantile) continue;
    for (; below < quantile && end < weights.size(); ++end) {
      below += chain_.stationary()[end] * weights[end];
    }
    if (first_end == 0) first_end = end;
    std::vector<double> rewards = weights, future;
    for (std::size_t state = 0; state < rewards.size(); ++state) {
      rewards[state] *= (state < end ? 1 : 0) - below;
    }
    rewards = chain_.future(std::move(rewards));
    double least = infinity, most = -infinity;
    for (const Series& part : backlogs_.parts) {
      const double own = std::inner_product(part.masses.begin(), part.masses.end(),
                                            rewards.begin() + part.first, 0.0);
      if (backlogs[future.size()] != 0) least = std::min(least, own), most = std::max(most, own);
      future.push_back(own);
    }
    const double change = propagated(future) + (per_tree ? unseen(future) : 0) +
                          elimination_rounding * static_cast<double>(end - first_end);
    worst.change = std::isnan(change) ? infinity : std::max(worst.change, change);
    const Layout& layout = backlogs_.layout;
    worst.slope =
        std::max(worst.slope, (most - least) / static_cast<double>(layout.step * layout.count()));
  }
}

Steady::Errors Steady::errors() const {
  Sensitivity worst;
  for (const bool per_tree : {true, false}) add_thresholds(per_tree, worst);
  const Layout& layout = backlogs_.layout;
  double below = 0, above = 0, of_trees = 0;
  for (std::size_t state = 0; state < backlogs_.states.size(); ++state) {
    const auto [tree, left] = backlogs_.states[state];
    const Series& length = trees_[tree]->length;
    const double weight = std::max(1.0, backlogs_.widths[tree] * success_[tree]);
    const auto cost = [&](std::int64_t index, std::int64_t past) {
      return chain_.stationary()[state] * length.masses[index] *
             (weight + beyond_margin * worst.slope * static_cast<double>(past));
    };
    const std::int64_t lowest = layout.least - left - length.first;
    const std::int64_t highest = layout.most() - left - length.first;
    for (std::int64_t index = std::min(lowest, length.size()); index-- > 0;) {
      below += cost(index, lowest - index);
    }
    for (auto index = std::max<std::int64_t>(highest + 1, 0); index < length.size(); ++index) {
      above += cost(index, index - highest);
    }
    of_trees = std::max(of_trees, trees_[tree]->laws.length.error());
  }
  return {std::abs(below), std::abs(above), of_trees + worst.change + outage_rounding()};
}

}  // namespace mpcta::detail::stream
