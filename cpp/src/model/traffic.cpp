// The rules about valid traffic. Python calls these too.
#include <mpcta/traffic.hpp>

#include <tuple>

#include "model/traffic_limits.hpp"

namespace mpcta {
namespace {

using namespace detail;

void check(const Stream& stream) {
  if (!(stream.rate >= 0 && stream.rate <= most_rate)) {
    refuse(setting("rate", stream.rate), " must be between 0 and ", most_rate, " a slot");
  }
}

void check(const Burst& burst) {
  require_between("devices", burst.devices, 0, most_devices);
  require_between("slots", burst.slots, 1, most_slots);
  for (const double parameter : burst.shape) {
    if (!(parameter >= least_shape && parameter <= most_shape)) {
      refuse(setting("shape"), " must be two numbers between ", least_shape, " and ", most_shape,
             ", but one is ", parameter);
    }
  }
}

void check(const Recorded& record) {
  const auto slots = static_cast<std::int64_t>(record.counts.size());
  if (slots < 1 || slots > most_slots) {
    refuse("counts must have 1 to ", most_slots, " slots, but has ", slots);
  }
  std::int64_t devices = 0;
  for (std::size_t slot = 0; slot < record.counts.size(); ++slot) {
    const std::int64_t count = record.counts[slot];
    if (count < 0) refuse("counts[", slot, "]=", count, " must be at least 0");
    if (count > most_devices - devices) {
      refuse("counts must add up to at most ", most_devices, ", but pass that at counts[", slot,
             "]", way_out, "use a shorter record");
    }
    devices += count;
  }
}

void check(const Gated& gated, const Tree& rules) {
  if (!gated.spare) return;
  const Part access = setting("access", "spare");
  if (rules.order != Order::queue) {
    refuse(access, " keeps one queue, but ", setting("order", rules.order), way_out, "use ",
           setting("order", Order::queue));
  }
  if (rules.roots != 1) {
    refuse(access, " takes each free channel for a root, but ", setting("roots", rules.roots),
           way_out, "leave out ", setting("roots"));
  }
  if (rules.channels == unlimited && rules.receiver.false_alarm > 0) {
    refuse(access, " on ", count_setting("channels", unlimited), " has endless roots, and so ",
           "endless false alarms", way_out, "give a number of ", setting("channels"));
  }
}

void check(const Window& window, const Tree& /*rules*/) {
  require_between("window", window.slots, 1, most_slots);
  if (!(window.fraction >= 0 && window.fraction < 1)) {
    refuse("a window's ", setting("fraction", window.fraction), " must be at least 0 and below 1");
  }
}

void check(const Free& /*access*/, const Tree& rules) {
  const Part access = setting("access", "free");
  if (rules.feedback_delay > 0) {
    refuse(access, " needs each slot's outcome before the next, but ",
           setting("feedback_delay", rules.feedback_delay), way_out, "use ",
           setting("access", "spare"));
  }
  if (rules.order != Order::depth || rules.channels != 1 || rules.roots != 1) {
    refuse(access, " lets newcomers join the one node of a slot", way_out, "use ",
           setting("order", Order::depth), ", ", setting("channels", 1), " and ",
           setting("roots", 1));
  }
  if (rules.receiver.cancellation) {
    refuse(access, " adds newcomers to the children of a collision, which cannot be subtracted",
           way_out, "leave out ", setting("cancellation"));
  }
}

void check(const Aloha& aloha, const Tree& rules) {
  require_between("backoff", aloha.backoff, 1, most_backoff);
  if (!(aloha.barring >= 0 && aloha.barring < 1)) {
    refuse(setting("barring", aloha.barring), " must be at least 0 and below 1");
  }
  if (!(aloha.barring_time >= 0 && aloha.barring_time <= most_backoff)) {
    refuse(setting("barring_time", aloha.barring_time), " must be above 0 and at most ",
           most_backoff);
  }
  const auto require_only = [&](auto... names) {
    require_supported(rules, "ALOHA has no tree, so it", {names...}, way_out, "leave that out");
  };
  std::apply(require_only, aloha_options);
}

}  // namespace

void validate_traffic(const Traffic& traffic) {
  const auto* contenders = std::get_if<std::int64_t>(&traffic.rules.contenders);
  if (contenders == nullptr || *contenders != 0) {
    refuse("the rules of traffic take their contenders from its arrivals", way_out, "use ",
           setting("contenders", 0));
  }
  std::visit([](const auto& arrivals) { check(arrivals); }, traffic.arrivals);
  // First, since it is no use mending an option that the access rule does not take.
  std::visit([&](const auto& access) { check(access, traffic.rules); }, traffic.access);
  validate(traffic.rules);
}

}  // namespace mpcta
