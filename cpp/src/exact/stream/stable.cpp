// docs/methods/steady-state.md, "The greatest stable rate".
#include "exact/stream/stable.hpp"

#include <algorithm>
#include <cmath>

#include <mpcta/traffic.hpp>

#include "model/traffic_limits.hpp"

namespace mpcta::detail::stream {
namespace {

// A window that is stable up to here is so at 10^87 times the greatest rate of a stream.
constexpr double endless_load = 1e100;
constexpr double most_levels = 100;  // Each may leave a slot part filled, and waits for feedback.

// The load between `low` and `high` at which a `length` rises to `slots`, by the Illinois method.
template <class Length>
double crossing(const Length& length, double slots, double low, double high) {
  double below = length(low) - slots, above = length(high) - slots;
  for (int side = 0; high - low > rate_precision * high && below < 0;) {
    const double margin = rate_precision * high / 4;
    const double middle =
        std::clamp(low + (high - low) * below / (below - above), low + margin, high - margin);
    const double found = length(middle) - slots;
    if (std::abs(found) < rate_precision * slots) return middle;
    if (found < 0) {
      if (side < 0) above /= 2;
      low = middle, below = found, side = -1;
    } else {
      if (side > 0) below /= 2;
      high = middle, above = found, side = 1;
    }
  }
  return low;
}

// The load at which a `length` that rises with the load reaches `slots`.
template <class Length>
double reaching(const Length& length, double slots) {
  double low = 0, high = 1, found = length(high);
  while (found < slots) {
    if (high > endless_load) return infinity;
    // The steps shrink towards the end, so as not to pass an engine's limit without need.
    low = high;
    high *= std::clamp(1.2 * slots / found, 1.5, 16.0);
    found = length(high);
  }
  return crossing(length, slots, low, high);
}

double filling_load(const Loads& loads, double slots) {
  const Tree& rules = loads.rules();
  const auto length = [&](double load) { return loads.mean_length(load); };
  // Long trees are dear to analyze, but their nodes alone leave little to search.
  const double packed_slots = slots - most_levels * (1 + loads.wait());
  if (!can_give_up(rules) && rules.channels != unlimited && loads.counts_nodes() &&
      packed_slots > loads.slots_of(loads.nodes(0))) {
    const auto packed = [&](double load) { return loads.slots_of(loads.nodes(load)); };
    const double low = reaching(packed, packed_slots), high = reaching(packed, slots + 1);
    if (length(low) < slots) return crossing(length, slots, low, high);
  }
  return reaching(length, slots);
}

double window_rate(const Loads& loads, double slots) {
  const Tree& rules = loads.rules();
  if (loads.full_length() <= slots) return infinity;
  if (loads.root_slots() >= slots) return 0;
  if (rules.receiver.false_alarm <= rules.receiver.packet_error)
    return filling_load(loads, slots) / slots;

  // A contender can now shorten a tree. Fewer false alarms give a load above every stable one, and
  // the search comes down from there in steps far finer than the oscillation.
  Tree calmer = rules;
  calmer.receiver.false_alarm = rules.receiver.packet_error;
  const double ceiling = filling_load(Loads(calmer, loads.job()), slots);
  const auto length = [&](double load) { return loads.mean_length(load); };
  for (double high = ceiling; high > 0;) {
    const double low = high > ceiling / 1000 ? high / 1.02 : 0;
    if (length(low) < slots) return crossing(length, slots, low, high) / slots;
    high = low;
  }
  return 0;
}

}  // namespace

double stable_rate(const Loads& loads, std::int64_t window) {
  if (window != unlimited) return window_rate(loads, static_cast<double>(window));
  const Tree& rules = loads.rules();
  if (can_give_up(rules) || rules.channels == unlimited) return infinity;
  return static_cast<double>(rules.channels) / loads.most_nodes_per_contender();
}

}  // namespace mpcta::detail::stream

namespace mpcta {

double max_rate(const Tree& rules, const Access& access, const Execution& execution) {
  using namespace detail;
  validate_traffic({Stream{}, rules, access});
  if (std::holds_alternative<Aloha>(access)) {
    refuse(Reason::no_method,
           "no exact stable rate is known for ALOHA, whose backlog can grow at any rate", way_out,
           "simulate a stream with ", setting("max_attempts", 10), ", and read its outage");
  }
  Job job(execution);
  if (std::holds_alternative<Free>(access)) return stream::free_rate(rules, job);
  if (const auto* window = std::get_if<Window>(&access)) {
    return stream::window_rate({rules, job}, width_of(*window));
  }
  Tree deep =
      rules;  // The nodes of a long backlog are so deep that power ramping leaves no errors.
  if (deep.receiver.error_factor < 1)
    deep.receiver.packet_error = 0, deep.receiver.error_factor = 1;
  return stream::stable_rate({deep, job}, unlimited);
}

}  // namespace mpcta
