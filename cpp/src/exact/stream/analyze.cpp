// The exact steady state of a stream: docs/methods/steady-state.md.
#include <mpcta/traffic.hpp>

#include <algorithm>
#include <cmath>

#include "exact/stream/range.hpp"
#include "exact/stream/refusals.hpp"
#include "exact/stream/steady.hpp"
#include "model/traffic_limits.hpp"

namespace mpcta {
namespace detail::stream {
namespace {

// Of the tolerance: for each end of the range, for each trimmed tail, and for all that is left out.
constexpr double end_share = 1.0 / 20, trimmed_share = 1.0 / 1000, left_out_share = 1.0 / 8;
constexpr double round_share = 0.9;  // Of the work that is left: a first range seldom grows much.

std::int64_t window_of(const Traffic& traffic) {
  if (!std::holds_alternative<Stream>(traffic.arrivals)) {
    const char* what = std::holds_alternative<Burst>(traffic.arrivals) ? "a burst" : "a record";
    refuse_analysis(Reason::no_method,
                    {to_part(what), to_part(" has no steady state to analyze"), to_part(way_out)},
                    "traffic", "runs", 1000);
  }
  const bool spare = is_spare(traffic.access);
  if (std::holds_alternative<Gated>(traffic.access) && !spare) return unlimited;
  if (const auto* window = std::get_if<Window>(&traffic.access)) {
    if (window->fraction == 0) return window->slots;
    refuse_for_simulation(Reason::no_method, "the exact method needs a window of whole slots, but ",
                          setting("window", width_of(*window)), way_out);
  }
  if (spare || std::holds_alternative<Free>(traffic.access)) {
    refuse_for_simulation(Reason::no_method, "the exact method does not model ",
                          setting("access", spare ? "spare" : "free"), way_out);
  }
  if (can_give_up(traffic.rules)) {
    refuse_for_simulation(Reason::no_method, "the exact method does not model ALOHA", way_out);
  }
  refuse_for_simulation(Reason::no_method, "the exact method does not model ALOHA", way_out, "set ",
                        setting("max_attempts", 10), " and ");
}

// The best is rounded up to one digit, with room for the estimate to move with the range.
[[noreturn]] void refuse_rounding(const Flow& flow, double tolerance, double rounding) {
  if (!(rounding < loosest_tolerance)) refuse_too_near(flow, "rounding would swamp its laws");
  const double needed = 1.15 * rounding / (1 - left_out_share);
  const double scale = std::pow(10.0, -std::floor(std::log10(needed)));
  refuse_tolerance(flow, tolerance, std::ceil(needed * scale) / scale);
}

Result steady_state(const Flow& flow, double tolerance, Resolutions& known) {
  // A tolerance that no tree meets needs only the range that shows the best one.
  const double aim =
      tolerance < finest_tolerance ? loosest_tolerance : std::min(tolerance, loosest_tolerance);
  const double negligible = aim * end_share;
  Range range = first_range(flow, negligible / 10);  // One round is cheaper than two.
  for (double left = 1;; left *= 1 - round_share) {
    flow.loads.job().begin_part(left * round_share);
    const Steady steady(flow, range, known);
    const auto [below, above, rounding] = steady.errors();
    const double ends = std::max(below, above), error = aim * left_out_share + rounding;
    if (!std::isfinite(below + above + rounding)) refuse_rounding(flow, tolerance, infinity);
    if (error > tolerance && ends <= loosest_tolerance) refuse_rounding(flow, tolerance, rounding);
    if (ends <= negligible) return steady.result(aim * trimmed_share, error);
    range = widened(flow, range, below, above, negligible);
  }
}

}  // namespace

Result analyze_stream(const Traffic& traffic, double tolerance, Resolutions& known,
                      const Execution& execution) {
  validate_traffic(traffic);
  require_tolerance(tolerance);
  const std::int64_t window = window_of(traffic);
  Job job(execution);
  const Loads loads(traffic.rules, job);
  return steady_state({loads, std::get<Stream>(traffic.arrivals).rate, window}, tolerance, known);
}

}  // namespace detail::stream

Result analyze_traffic(const Traffic& traffic, double tolerance, const Execution& execution) {
  detail::stream::Resolutions known;
  return detail::stream::analyze_stream(traffic, tolerance, known, execution);
}

}  // namespace mpcta
