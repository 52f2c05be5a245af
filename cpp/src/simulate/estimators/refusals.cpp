// The words for traffic that passes a limit as it runs. They quote nothing of the run, since which
// block gets there first depends on the threads.
#include <cmath>

#include "model/traffic_limits.hpp"
#include "simulate/estimators/estimators.hpp"
#include "simulate/estimators/stability.hpp"

namespace mpcta::detail::simulation {
namespace {

[[noreturn]] void refuse_rate(const Traffic& traffic, const char* fault, Job& job) {
  const Part rate = setting("rate", std::get<Stream>(traffic.arrivals).rate);
  const std::optional<double> limit = quick_stable_rate(traffic, job);
  const auto* window = std::get_if<Window>(&traffic.access);
  if (limit == 0.0 && window != nullptr) {
    refuse(Reason::unstable, setting("window", width_of(*window)), " is no longer than a tree",
           traffic.rules.feedback_delay > 0 ? " and its feedback" : "", ", so the backlog keeps ",
           "growing at any rate", way_out, "use a longer ", setting("window"));
  }
  if (!limit || *limit == 0 || std::isinf(*limit)) {
    refuse(Reason::unstable, rate, fault, way_out, "use a lower ", setting("rate"), ", or more ",
           setting(traffic.rules.receiver.grants == unlimited ? "channels" : "grants"));
  }
  // A little less than the limit would be too near it.
  refuse(Reason::unstable, rate, fault, "; the greatest stable rate is ", *limit, way_out, "use ",
         setting("rate", to_text(0.98 * *limit)), " or less");
}

// `fault` follows the name of the arrivals.
template <class... Fault>
[[noreturn]] void refuse_crowd(Reason reason, const Traffic& traffic, const Fault&... fault) {
  const bool stream = std::holds_alternative<Stream>(traffic.arrivals);
  const bool burst = std::holds_alternative<Burst>(traffic.arrivals);
  const bool tree = mean_contenders(traffic.rules.contenders) > 0;
  const Part size = setting(tree ? "contenders" : stream ? "rate" : burst ? "devices" : "counts");
  const char* what = tree     ? "this tree "
                     : stream ? "this stream "
                     : burst  ? "this burst "
                              : "this record ";
  const char* limit = can_give_up(traffic.rules) ? ", lower " : ", set ";
  if (const auto* aloha = std::get_if<Aloha>(&traffic.access)) {
    refuse(reason, what, fault..., way_out, "reduce ", size, limit, setting("max_attempts"),
           ", or change ", setting("backoff"), aloha->barring > 0 ? " or " : "",
           aloha->barring > 0 ? setting("barring") : to_part(""));
  }
  refuse(reason, what, fault..., way_out, "reduce ", size,
         ", or use rules with shorter trees, such as more ",
         setting(traffic.rules.receiver.grants == unlimited ? "channels" : "grants"),
         ", fewer errors or a low ", setting("max_attempts"));
}

}  // namespace

void refuse_at_limit(Limit limit, const Traffic& traffic, Job& job) {
  const bool stream = std::holds_alternative<Stream>(traffic.arrivals);
  switch (limit) {
    case Limit::growing:
      if (stream) refuse_rate(traffic, " is unstable, so the backlog keeps growing", job);
      refuse_crowd(Reason::unstable, traffic,
                   "has a backlog that keeps growing, so it would hardly end");
    case Limit::critical:
      refuse_rate(traffic, " is too near the limit to tell whether the backlog keeps growing", job);
    case Limit::slots:
      refuse_crowd(Reason::past_limit, traffic,
                   stream ? "has waits" : "would never end, or only after a time",
                   " past the simulator's limit of ", most_span, " slots");
    case Limit::held:
      refuse_crowd(Reason::past_limit, traffic,
                   "has a backlog that grows past the simulator's limit of ", most_held,
                   " contenders or collisions");
    case Limit::unit:
      refuse_crowd(Reason::past_limit, traffic, "has batches past the simulator's limit of ",
                   most_in_unit, " contenders");
    case Limit::stalled:
      break;
  }
  refuse_crowd(Reason::unstable, traffic, stream ? "stalls" : "would never or hardly end",
               ", with over ", most_failures_each,
               " failures for each contender that gets through");
}

}  // namespace mpcta::detail::simulation
