// docs/methods/subtrees.md, "Limits" and "Accuracy".
#include "exact/subtrees/limits.hpp"

#include <algorithm>
#include <cmath>
#include <optional>
#include <vector>

#include "model/options.hpp"

namespace mpcta::detail::subtrees {
namespace {

constexpr double most_depth_first = 2000;
constexpr double most_breadth_first = 200;  // It costs a pass for each of about 70 levels.
constexpr double ordinary_levels = 150;     // A uniform binary split has 75.
constexpr double easily_simulated = 1e4;    // Levels, or roots.

constexpr double loosest_tolerance = 1e-6;
constexpr double finest_tolerance = 1e-13;
// Measured errors stay below a fifth of this, and of the allowances for long chains of levels.
constexpr double usual_rounding = 5e-14;
constexpr double rounding_per_level = 2e-16;
// Where nearly every empty node collides, a long tree hardly varies, and no mode of it dies out.
constexpr double rounding_when_certain = 4e-15;

[[noreturn]] void refuse_for_simulation(Reason reason, std::vector<Part> parts) {
  refuse_analysis(reason, std::move(parts), "tree", "runs", 10'000);
}

// The first option that only this engine and the simulator take.
Part rule_of(const Tree& tree) {
  return unsupported(tree, {"channels", "branching", "roots", "max_attempts", "order", "capacity"})
      .value_or(setting("order", tree.order));
}

Part load_of(const Tree& tree) {
  if (const auto* fixed = std::get_if<std::int64_t>(&tree.contenders)) {
    return setting("contenders", *fixed);
  }
  return to_part(message("a mean of ", mean_contenders(tree.contenders), " contenders"));
}

// Why the tree is not modelled, if it is not.
std::optional<std::vector<Part>> objection(const Tree& tree, LoadsOf source) {
  using Parts = std::vector<Part>;
  if (const auto option = unsupported(
          tree, {"channels", "branching", "roots", "max_attempts", "order", "split", "skip",
                 "capacity", "packet_error", "false_alarm", "capture", "cancellation"})) {
    if (option->name != "feedback_delay") {
      return Parts{to_part("the exact method does not model "), *option};
    }
    Tree prompt = tree;
    prompt.feedback_delay = 0;
    return Parts{to_part("the exact method does not model "), *option, to_part(" with "),
                 rule_of(prompt)};
  }
  if (order_in_effect(tree) == Order::queue && tree.branching % tree.channels != 0) {
    return Parts{setting("order", tree.order), to_part(" is exact only where the channels divide "),
                 setting("branching", tree.branching), to_part(", but "),
                 count_setting("channels", tree.channels)};
  }
  if (order_in_effect(tree) == Order::queue) {
    return Parts{setting("order", tree.order), to_part(" has no exact method where "),
                 setting("roots", tree.roots), to_part(" share a slot with their children")};
  }
  if (tree.channels != 1 && tree.channels != tree.branching) {
    return Parts{rule_of(tree),
                 to_part(" is exact only with "),
                 setting("channels", 1),
                 to_part(" or "),
                 setting("channels", tree.branching),
                 to_part(" (the branching), but "),
                 count_setting("channels", tree.channels)};
  }
  double most = source == LoadsOf::trees ? most_breadth_first : most_depth_first;
  if (tree.order == Order::depth) most = most_depth_first;
  if (mean_contenders(tree.contenders) <= most) return std::nullopt;
  return Parts{load_of(tree), to_part(" is past the exact method's limit of "),
               to_part(most), to_part(" for "),
               rule_of(tree), to_part(most == most_depth_first ? "" : " in this order")};
}

struct Culprit {
  Part option;
  const char* milder;  // What to use in its place.
};

// The option that does most to make the tree long.
Culprit culprit(const Setup& rules) {
  const Tree& tree = rules.tree;
  const Depth& depth = rules.depth;
  const double worst = std::max({depth.parting, depth.retrying, depth.alarms});
  const bool deep = worst > ordinary_levels;
  const double levels = deep ? std::min(worst, static_cast<double>(rules.levels)) : 1;
  if (static_cast<double>(tree.roots) > levels * static_cast<double>(rules.top)) {
    return {setting("roots", tree.roots), "fewer roots"};
  }
  if (!deep) return {setting("branching", tree.branching), "less branching"};
  if (worst == depth.alarms) {
    return {setting("false_alarm", tree.receiver.false_alarm), "a lower chance"};
  }
  if (worst == depth.retrying) {
    return {setting("packet_error", tree.receiver.packet_error), "a lower chance"};
  }
  return {setting("split", tree.split), "a more even one"};
}

// The simulator has limits too, so it is advised only for a tree that is far within them.
template <class... Excess>
[[noreturn]] void refuse_size(const Setup& rules, const Excess&... excess) {
  const auto [option, milder] = culprit(rules);
  const Depth& depth = rules.depth;
  const double extent = std::max(
      {depth.parting, depth.retrying, depth.alarms, static_cast<double>(rules.tree.roots)});
  if (extent > easily_simulated ||
      rules.tree.receiver.false_alarm * static_cast<double>(rules.tree.branching) >= 1) {
    refuse(Reason::past_limit, option, " makes the tree ", excess..., way_out, "use ", milder);
  }
  refuse_for_simulation(Reason::past_limit,
                        {option, to_part(message(" makes the tree ", excess...)), to_part(way_out),
                         to_part(message("use ", milder, ", or "))});
}

}  // namespace

bool is_modelled(const Tree& tree) { return !objection(tree, LoadsOf::trees); }

void require_modelled(const Tree& tree, LoadsOf source) {
  if (auto parts = objection(tree, source)) {
    parts->push_back(to_part(way_out));
    refuse_for_simulation(Reason::no_method, *std::move(parts));
  }
}

void require_short(const Setup& rules, double slots) {
  if (slots <= static_cast<double>(most_slots)) return;
  refuse_size(rules, "too long for the exact method, which holds ", most_slots, " slots");
}

void require_quick(const Setup& rules, double work, double limit) {
  if (work <= limit) return;
  refuse_size(rules, "too slow for the exact method");
}

double promised_error(const Setup& rules, double mean_length, double tolerance) {
  // A quarter of the tolerance is for what is left out. The best is rounded up to a power of ten.
  const double levels = std::min(rules.depth.typical, static_cast<double>(rules.levels));
  const double certain = std::pow(rules.tree.receiver.false_alarm, std::sqrt(mean_length));
  const double rounding = usual_rounding + rounding_per_level * levels +
                          rounding_when_certain * certain * std::sqrt(mean_length);
  const double aim = std::min(tolerance, loosest_tolerance);
  double inverse = 1 / finest_tolerance;
  while (rounding * inverse > 0.75) inverse /= 10;
  if (const double best = 1 / std::round(inverse); tolerance < best) {
    const Part cause = best > finest_tolerance ? culprit(rules).option : rule_of(rules.tree);
    refuse(Reason::past_limit, setting("tolerance", tolerance), " cannot be met with ", cause,
           way_out, "the best is ", setting("tolerance", best));
  }
  return aim / 4 + rounding;
}

}  // namespace mpcta::detail::subtrees
