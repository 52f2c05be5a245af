// What the simulators refuse before they start.
#include <algorithm>
#include <cmath>

#include "model/traffic_limits.hpp"
#include "simulate/estimators/bistability.hpp"
#include "simulate/estimators/estimators.hpp"
#include "simulate/estimators/stability.hpp"
#include "simulate/vector/limits.hpp"

namespace mpcta::detail::simulation {
namespace {

void check_stream(const Traffic& traffic, std::int64_t slots, Job& job) {
  const double rate = std::get<Stream>(traffic.arrivals).rate;
  require_between("slots", slots, 1, most_measured_slots);
  if (rate > most_simulated_rate) {
    refuse(Reason::past_limit, setting("rate", rate), " is past the simulator's limit", way_out,
           "use ", setting("rate", most_simulated_rate), " or less");
  }
  if (std::holds_alternative<Aloha>(traffic.access) && !can_give_up(traffic.rules)) {
    refuse(Reason::no_method,
           "ALOHA on a stream has no steady state, since sooner or later its backlog keeps growing",
           way_out, "set ", setting("max_attempts"));
  }
  require_one_regime(traffic, static_cast<Word>(slots));
  require_stable(traffic, job);
}

void require_few_roots(const char* name, std::int64_t roots) {
  if (roots <= most_roots) return;
  refuse(Reason::past_limit, setting(name, roots), " is past the simulator's limit", way_out,
         "use ", setting(name, most_roots), " or fewer");
}

}  // namespace

void check_simulation(const Tree& tree, std::int64_t runs, Job& job) {
  const Forecast size = require_within_limits(tree, runs);
  if (fits_vectors(tree)) return;
  require_few_roots("roots", tree.roots);
  const Traffic record{Recorded{}, tree};
  const double contenders = mean_contenders(tree.contenders);
  try {
    if (contenders > most_held) throw LimitPassed(Limit::held);
    if (size.slots > most_span) throw LimitPassed(Limit::slots);
    require_short_enough(record, contenders, 1, job);
  } catch (const LimitPassed& passed) {
    refuse_at_limit(passed.limit, record, job);
  }
}

void check_simulation(const Traffic& traffic, std::int64_t count, Job& job) {
  validate_traffic(traffic);
  require_supported(traffic.rules, "the simulator of traffic",
                    {"channels", "branching", "roots", "max_attempts", "order", "split", "skip",
                     "capacity", "packet_error", "false_alarm", "capture", "cancellation", "grants",
                     "error_factor", "feedback_delay"});
  require_few_roots("roots", traffic.rules.roots);
  if (is_spare(traffic.access) && traffic.rules.channels != unlimited) {
    require_few_roots("channels", traffic.rules.channels);
  }
  try {
    if (std::holds_alternative<Stream>(traffic.arrivals)) return check_stream(traffic, count, job);
    const auto [devices, slots] = size_of(traffic.arrivals);
    require_between("runs", count, 1,
                    most_devices_in_all / std::max<std::int64_t>(1, std::llround(devices)));
    require_short_enough(traffic, devices, slots, job);
  } catch (const LimitPassed& passed) {
    refuse_at_limit(passed.limit, traffic, job);
  }
}

}  // namespace mpcta::detail::simulation
