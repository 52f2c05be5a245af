// docs/methods/steady-state.md, "The range" and "Limits".
#include "exact/stream/range.hpp"

#include <algorithm>
#include <cmath>

#include "exact/stream/refusals.hpp"
#include "exact/stream/stable.hpp"
#include "model/options.hpp"

namespace mpcta::detail::stream {
namespace {

// Each is about half a minute of one core, or 500 MB.
constexpr double most_backlog = 1e6;
constexpr double most_trees = 1500;
constexpr double most_full_windows = 1e5;  // Few enough to refuse a tolerance within a second.
constexpr double most_terms = 5e10;
constexpr double most_values = 3e7;
// A range that was let in may grow, so that a refusal comes at once or not at all.
constexpr double grown_allowance = 3;
constexpr double longest_simulated = 500;  // Slots of a tree, for a warm-up within a million.

constexpr double scan_step = 1.02;     // Far finer than the oscillation.
constexpr double last_scanned = 1e12;  // With the greatest rate, within the reach of `nodes`.
constexpr double usual_waste = 0.6;  // Of a slot: half in the wide levels, more in the narrow ones.
constexpr double unknown_waste = 1e3;  // More than the levels, each of which may waste a slot.
constexpr double skew = 1.2;       // How much further a tail reaches than a Gaussian step makes it.
constexpr double light_load = 50;  // A tree that costs next to nothing.

double load_of(const Flow& flow, double backlog) {
  return flow.rate * std::min(backlog, static_cast<double>(flow.window));
}

double longest(const Flow& flow) {
  const bool silent = flow.rate == 0 && flow.loads.rules().receiver.false_alarm == 0;
  return silent ? flow.loads.root_slots() : flow.loads.full_length();
}

// The mean length, where each level after the first wastes at most a slot, or `share` of one.
double rough_mean(const Flow& flow, double backlog, double share = 1) {
  const double load = load_of(flow, backlog);
  const double waste = has_full_slots(flow.loads.rules())
                           ? 0
                           : (share + flow.loads.wait()) * (flow.loads.levels(load) - 1);
  return std::min(flow.loads.slots_of(flow.loads.nodes(load)) + waste, longest(flow));
}

// From the number of contenders, from their splits (a fit to the binary tree), and from the depth.
double rough_variance(const Flow& flow, double backlog) {
  const Tree& rules = flow.loads.rules();
  const double load = load_of(flow, backlog), nodes = flow.loads.nodes(load);
  if (nodes == infinity) return backlog * backlog / 16;
  const double added = nodes - flow.loads.nodes(0);
  const double of_nodes =
      added * added / std::max(load, 1.0) +
      0.6 * static_cast<double>(rules.branching) * (nodes - static_cast<double>(rules.roots));
  return of_nodes / std::pow(static_cast<double>(rules.channels), 2) +
         (has_full_slots(rules) ? 1e-9 : 4 * std::pow(1 + flow.loads.wait(), 2));
}

// The slots by which a full window's tree is shorter than the window, in the mean.
double window_drift(const Flow& flow) {
  const auto window = static_cast<double>(flow.window);
  const double rough = window - rough_mean(flow, window);
  const double unknown = unknown_waste * (1 + flow.loads.wait());
  if (rough > unknown) return rough;
  if (rough < -unknown && flow.loads.counts_nodes()) refuse_unstable(flow);
  const double drift = window - flow.loads.mean_length(load_of(flow, window));
  if (!(drift > 0)) refuse_unstable(flow);
  return drift;
}

// The slots over which the chance of a backlog beyond the window falls by a factor e. This is
// 1 / t where E[e^(t (length - window))] = 1.
double window_decay(const Flow& flow, double drift) {
  const auto window = static_cast<double>(flow.window);
  const double load = load_of(flow, window);
  if (load > light_load) return skew * rough_variance(flow, window) / (2 * drift);
  const Distribution length = flow.loads.trees({load})[0].length;
  double slots = 1;
  while (slots < most_backlog) {
    double growth = 0, step = static_cast<double>(length.first()) - window;
    for (const double chance : length.probabilities()) {
      growth += chance * std::expm1(std::min(step++ / slots, 100.0));
    }
    if (growth <= 0) break;
    slots *= scan_step;
  }
  return slots;
}

// A simulation is a way out only where its warm-up, of some thousand trees, is short.
[[noreturn]] void refuse_range(const Flow& flow, double likely, const char* reason) {
  if (flow.loads.root_slots() > most_backlog) {
    refuse(Reason::past_limit, setting("roots", flow.loads.rules().roots),
           " makes every tree too long to compute", way_out, "use fewer ", setting("roots"));
  }
  if (likely > longest_simulated && can_give_up(flow.loads.rules()) &&
      stable_rate(flow.loads, flow.window) == infinity) {
    refuse(Reason::past_limit, setting("rate", flow.rate), " is stable, but ", reason, way_out,
           "use a lower ", setting("rate"), " or ", setting("max_attempts"));
  }
  refuse_too_near(flow, reason);
}

void require_affordable(const Flow& flow, const Range& range, double allowance) {
  const Layout layout(flow, range);
  const auto number = [](std::int64_t count) { return static_cast<double>(count); };
  const double width = number(std::min(range.most, flow.window));
  const double trees = number(layout.direct + layout.anchors), full = number(layout.full);
  // A length spans 18 deviations, and 50 slots and frames more for its skew.
  const double span =
      std::min(18 * std::sqrt(rough_variance(flow, width)) + 50 * (1 + flow.loads.wait()) +
                   50 * number(flow.loads.rules().branching) / number(flow.loads.rules().channels),
               number(range.most));
  const double down = std::min(width, span / 2) / number(layout.step),
               up = span / number(layout.step);
  const double terms = full * (down + 20) * up + number(layout.interpolated) * 32 * width;
  const double values = full * up + trees * (3 * width + 2 * span);
  if (trees > allowance * most_trees || full > allowance * most_full_windows ||
      terms > allowance * most_terms || values > allowance * most_values) {
    refuse_range(flow, number(range.likely), "its backlogs are too many to compute");
  }
}

Range checked_range(const Flow& flow, double least, double likely, double most, double allowance) {
  if (!(most <= allowance * most_backlog)) {
    refuse_range(flow, most, "its backlogs are too long to compute");
  }
  const double shortest = flow.loads.root_slots();
  least = std::max(shortest, std::min(least, static_cast<double>(flow.window)));
  const Range range{std::llround(least), std::llround(likely),
                    std::llround(std::ceil(std::max(most, least)))};
  require_affordable(flow, range, allowance);
  return range;
}

}  // namespace

Range first_range(const Flow& flow, double negligible) {
  const Loads& loads = flow.loads;
  const double window = flow.window == unlimited ? infinity : static_cast<double>(flow.window);
  const double ceiling = longest(flow) <= window ? longest(flow) : infinity;
  if (window == infinity && flow.rate >= stable_rate(loads, unlimited)) refuse_unstable(flow);
  const double full_drift = window < ceiling ? window_drift(flow) : 0;

  // The backlog tends to rise below `rising`, and to fall above `falling`.
  double rising = loads.root_slots(), falling = rising;
  bool rises = loads.counts_nodes();
  const double last = std::min({window, ceiling, last_scanned});
  for (double backlog = rising, before = 0; before < last; backlog *= scan_step) {
    before = backlog = std::min(backlog, last);
    loads.job().advance();
    const double packed =
        loads.nodes(load_of(flow, backlog)) / static_cast<double>(loads.rules().channels);
    rises = rises && packed > backlog;
    if (rises) rising = backlog;
    if (packed + unknown_waste * (1 + loads.wait()) < backlog) continue;
    if (rough_mean(flow, backlog) > backlog) falling = std::min(backlog * scan_step, last);
  }

  // Its chance falls by a factor e over variance / (2 drift) slots, from the last peak on.
  const double wanted = -skew * std::log(negligible);
  double most = rising, decay = wanted;
  while (most < std::min(last, 2 * most_backlog) && (decay > 0 || most < falling)) {
    const double drift = most - rough_mean(flow, most, usual_waste);
    decay =
        std::min(wanted, decay - 2 * drift / rough_variance(flow, most) * most * (scan_step - 1));
    most *= scan_step;
  }
  if (most >= window && window < ceiling) {
    most = window + std::max(decay / skew, 1.0) * window_decay(flow, full_drift);
  }
  most = std::min(most, ceiling);
  return checked_range(flow, rising - (most - falling), falling, most, 1);
}

Range widened(const Flow& flow, const Range& range, double below, double above, double negligible) {
  // The logarithm of an error is taken as linear in the distance, and a small step is not worth it.
  const auto span = static_cast<double>(range.most - range.least + flow.loads.length_step());
  const auto more = [&](double error) {
    if (error <= negligible) return 0.0;
    const double share = std::log(negligible) / std::log(std::min(error, 0.1)) - 1;
    return std::max(span * std::min(1.25 * share + 0.02, 2.0), 8.0);
  };
  return checked_range(flow, static_cast<double>(range.least) - more(below),
                       static_cast<double>(range.likely),
                       static_cast<double>(range.most) + more(above), grown_allowance);
}

}  // namespace mpcta::detail::stream
