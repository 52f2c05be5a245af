// The words for traffic that passes a limit as it runs. They quote nothing of the run, since which
// block gets there first depends on the threads.
#include <chrono>
#include <cmath>

#include "traffic/limits.hpp"
#include "traffic/simulate/stability.hpp"

namespace mpcta::detail::traffic {
namespace {

[[noreturn]] void refuse_rate(const Traffic& traffic, const char* fault) {
  const Part rate = setting("rate", std::get<Stream>(traffic.arrivals).rate);
  const auto end = std::chrono::steady_clock::now() + std::chrono::milliseconds(300);
  const auto limit =
      known_rate(traffic, {1, [&](double) { return std::chrono::steady_clock::now() < end; }});
  const auto* window = std::get_if<Window>(&traffic.access);
  if (limit == 0.0 && window != nullptr) {
    refuse(setting("window", window->slots), " is no longer than a tree, so the backlog keeps ",
           "growing at any rate", way_out, "use a longer ", setting("window"));
  }
  if (!limit || *limit == 0 || std::isinf(*limit)) {
    refuse(rate, fault, way_out, "use a lower ", setting("rate"), ", or more ",
           setting("channels"));
  }
  // A little less than the limit would be too near it.
  refuse(rate, fault, "; the greatest stable rate is ", *limit, way_out, "use ",
         setting("rate", to_text(0.98 * *limit)), " or less");
}

// `fault` follows the name of the arrivals.
template <class... Fault>
[[noreturn]] void refuse_crowd(const Traffic& traffic, const Fault&... fault) {
  const bool stream = std::holds_alternative<Stream>(traffic.arrivals);
  const bool burst = std::holds_alternative<Burst>(traffic.arrivals);
  const Part size = setting(stream ? "rate" : burst ? "devices" : "counts");
  const char* what = stream ? "this stream " : burst ? "this burst " : "this record ";
  const char* limit = can_give_up(traffic.rules) ? ", lower " : ", set ";
  if (const auto* aloha = std::get_if<Aloha>(&traffic.access)) {
    refuse(what, fault..., way_out, "reduce ", size, limit, setting("max_attempts"), ", or change ",
           setting("backoff"), aloha->barring > 0 ? " or " : "",
           aloha->barring > 0 ? setting("barring") : Part{});
  }
  refuse(what, fault..., way_out, "reduce ", size,
         ", or use rules with shorter trees, such as more ", setting("channels"),
         ", fewer errors or a low ", setting("max_attempts"));
}

}  // namespace

void refuse_overrun(Overrun overrun, const Traffic& traffic) {
  const bool stream = std::holds_alternative<Stream>(traffic.arrivals);
  switch (overrun) {
    case Overrun::growing:
      if (stream) refuse_rate(traffic, " is unstable, so the backlog keeps growing");
      refuse_crowd(traffic, "has a backlog that keeps growing, so it would hardly end");
    case Overrun::critical:
      refuse_rate(traffic, " is too near the limit to tell whether the backlog keeps growing");

    case Overrun::slots:
      refuse_crowd(traffic, stream ? "has waits" : "would never end, or only after a time",
                   " past the simulator's limit of ", most_span, " slots");
    case Overrun::held:
      refuse_crowd(traffic, "has a backlog that grows past the simulator's limit of ", most_held,
                   " contenders or collisions");
    case Overrun::stalled:
      break;
  }
  refuse_crowd(traffic, stream ? "stalls" : "would never or hardly end", ", with over ",
               most_struggle_each, " failures for each contender that gets through");
}

}  // namespace mpcta::detail::traffic
