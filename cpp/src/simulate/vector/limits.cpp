#include "simulate/vector/limits.hpp"

#include <algorithm>
#include <cmath>
#include <string>
#include <vector>

#include "model/options.hpp"
#include "simulate/vector/forest.hpp"

namespace mpcta::detail::simulation {
namespace {

constexpr std::int64_t most_contenders = 100'000'000;
constexpr std::int64_t most_slots = 40'000'000;
constexpr std::int64_t most_runs = 1'000'000'000'000'000;
constexpr double most_contenders_in_all = 1e18;  // So that a sum of tails fits in a word.
constexpr double margin = 1.01;                  // From a forecast to any likely large tree.
constexpr double grace = 1.25;                   // From the limits to where a tree is stopped.

// A node takes two bits, and up to a few bytes if it has a count or may be a false alarm.
double most_nodes(const Tree& tree) {
  return needs_bytes(tree) || tree.receiver.false_alarm > 0 ? 4e8 : 4e9;
}

bool fits(const Forecast& size, const Tree& tree) {
  return size.ends && margin * size.slots <= most_slots && size.nodes <= most_nodes(tree);
}

Forecast forecast_of(const Tree& tree) { return forecast(tree, most_nodes(tree), most_levels); }

// A setting that makes a tree long, and what to do about it.
struct Cause {
  Part setting;
  std::vector<Part> remedy;
};

// Takes back one setting after another until the tree fits. Returns those that had to go.
std::vector<Cause> causes_of(Tree tree, bool all) {
  std::vector<Cause> causes;
  const auto consider = [&](bool applies, const Part& cause, const char* remedy, auto take_back) {
    if (!applies || (!all && fits(forecast_of(tree), tree))) return;
    causes.push_back({cause, {to_part(remedy), setting(cause.name.c_str())}});
    take_back();
  };
  Receiver& receiver = tree.receiver;
  consider(receiver.false_alarm > 0, setting("false_alarm", receiver.false_alarm), "a lower ",
           [&] { receiver.false_alarm = 0; });
  consider(receiver.packet_error > 0, setting("packet_error", receiver.packet_error), "a lower ",
           [&] { receiver.packet_error = 0; });
  consider(!is_uniform(tree.split), setting("split", tree.split), "a more even ",
           [&] { tree.split = {}; });
  consider(tree.roots > tree.channels, setting("roots", tree.roots), "fewer ",
           [&] { tree.roots = 1; });
  consider(tree.feedback_delay > 0, setting("feedback_delay", tree.feedback_delay), "a lower ",
           [&] { tree.feedback_delay = 0; });
  const bool too_long = margin * forecast_of(tree).slots > most_slots && tree.order != Order::depth;
  consider(!all || causes.empty(),
           setting("contenders", std::llround(mean_contenders(tree.contenders))),
           too_long ? "more channels or fewer " : "fewer ", [] {});
  return causes;
}

// "a tree with <causes> <what>: use <remedies>".
[[noreturn]] void refuse_size(const Tree& tree, bool all_causes, const std::string& what) {
  std::vector<Part> parts, advice;
  for (const Cause& cause : causes_of(tree, all_causes)) {
    parts.insert(parts.end(), {to_part(parts.empty() ? "a tree with " : " and "), cause.setting});
    advice.push_back(to_part(advice.empty() ? "use " : " and "));
    advice.insert(advice.end(), cause.remedy.begin(), cause.remedy.end());
  }
  parts.insert(parts.end(), {to_part(" on "), count_setting("channels", tree.channels),
                             to_part(what), to_part(way_out)});
  parts.insert(parts.end(), advice.begin(), advice.end());
  throw Refusal(Reason::past_limit, parts);
}

}  // namespace

bool is_regular(const Tree& tree) {
  return is_uniform(tree.split) && tree.receiver.packet_error == 0 &&
         tree.receiver.false_alarm == 0 && tree.roots <= tree.channels;
}

bool fits_vectors(const Tree& tree) {
  return !unsupported(tree, {"channels", "branching", "roots", "max_attempts", "order", "split",
                             "skip", "capacity", "packet_error", "false_alarm", "capture",
                             "cancellation", "feedback_delay"}) &&
         (tree.feedback_delay == 0 || order_in_effect(tree) == Order::breadth);
}

Forecast require_within_limits(const Tree& tree, std::int64_t runs) {
  validate(tree);
  require_supported(tree, "the simulator",
                    {"channels", "branching", "roots", "max_attempts", "order", "split", "skip",
                     "capacity", "packet_error", "false_alarm", "capture", "cancellation", "grants",
                     "error_factor", "feedback_delay"});
  require_between("runs", runs, 1, most_runs);
  const double contenders = mean_contenders(tree.contenders);
  if (contenders > most_contenders) {
    refuse(Reason::past_limit, setting("contenders", std::llround(contenders)),
           " is past the simulator's limit of ", most_contenders, way_out, "use fewer");
  }
  if (contenders * static_cast<double>(runs) > most_contenders_in_all) {
    refuse(Reason::past_limit, setting("runs", runs), " is too many for ", contenders,
           " contenders", way_out, "use at most ",
           static_cast<std::int64_t>(most_contenders_in_all / (contenders + 1)));
  }
  if (is_regular(tree) && contenders <= 1000 && tree.feedback_delay <= 1000) return {};

  const Forecast size = forecast_of(tree);
  if (fits(size, tree)) return {margin * size.slots + 100, size.nodes, true};
  const std::string limit = margin * size.slots > most_slots ? message(most_slots, " slots")
                            : size.ends ? message(std::llround(most_nodes(tree)), " nodes")
                                        : message(most_levels, " levels");
  refuse_size(tree, false, " would pass the simulator's limit of " + limit);
}

Word most_nodes_to_grow(const Tree& tree) {
  return static_cast<Word>(
      grace * std::min(most_nodes(tree), most_slots * static_cast<double>(tree.channels)));
}

Word most_levels_to_grow(const Tree& tree) {
  return std::min<Word>(most_levels,
                        static_cast<Word>(grace * most_slots) / (1 + tree.feedback_delay));
}

void refuse_outgrown(const Tree& tree) {
  refuse_size(tree, true, " has by chance outgrown what the simulator can hold");
}

}  // namespace mpcta::detail::simulation
