// The rules about valid trees. Python calls these too.
#include <mpcta/tree.hpp>

#include <cmath>

#include "model/options.hpp"

namespace mpcta {
namespace {

using namespace detail;

constexpr double split_rounding = 1e-9;  // Chances typed to ten digits add up to 1 within this.

void validate_load(const Load& load) {
  if (const auto* poisson = std::get_if<Poisson>(&load)) {
    if (!(poisson->mean >= 0 && poisson->mean <= static_cast<double>(largest_count))) {
      refuse(setting("mean", poisson->mean), " must be between 0 and ", largest_count);
    }
  } else if (const auto* binomial = std::get_if<Binomial>(&load)) {
    require_between("devices", binomial->devices, 0, largest_count);
    require_chance("probability", binomial->probability);
  } else {
    require_between("contenders", std::get<std::int64_t>(load), 0, largest_count);
  }
}

void validate_value(const char* name, std::int64_t count, const Counts& counts) {
  if (count == unlimited && counts.or_unlimited) return;
  require_between(name, count, counts.least, counts.most);
}
void validate_value(const char* name, double chance, const Counts& /*counts*/) {
  require_chance(name, chance);
}
void validate_value(const char* /*name*/, Order order, const Counts& /*counts*/) { name_of(order); }
void validate_value(const char* /*name*/, bool /*value*/, const Counts& /*counts*/) {}
void validate_value(const char* name, const Split& split, const Counts& /*counts*/) {
  if (split.size() == 0) return;
  if (split.size() < 2 || split.size() > Split::most_children) {
    refuse(setting(name), " must have 2 to ", Split::most_children, " chances, but has ",
           split.size());
  }
  double total = 0;
  for (std::size_t child = 0; child < split.size(); ++child) {
    if (!(split[child] > 0)) refuse(setting(name, split), " must give each child a chance above 0");
    total += split[child];
  }
  if (!(std::abs(total - 1) <= split_rounding)) {
    refuse(setting(name, split), " must add up to 1, but adds up to ", setting(name, total).text);
  }
}

void validate_depth_first(const Tree& tree) {
  if (tree.feedback_delay > 0) {
    refuse(setting("order", tree.order), " would wait for ",
           setting("feedback_delay", tree.feedback_delay), " after every slot", way_out,
           "leave out ", setting("feedback_delay"), " and take a longer slot, or use ",
           setting("order", Order::queue));
  }
  if (tree.channels != 1 && tree.channels != tree.branching) {
    refuse(setting("order", tree.order), " needs ", setting("channels", 1), " or ",
           setting("channels", tree.branching), " (the branching), but ",
           count_setting("channels", tree.channels));
  }
  if (tree.channels != 1 && tree.roots != 1) {
    refuse(setting("order", tree.order), " on more than one channel needs ", setting("roots", 1),
           ", but ", setting("roots", tree.roots));
  }
}

// Skipping and cancellation both leave out a node on the strength of the slots just before it.
void validate_inference(const Tree& tree, const Part& rule) {
  if (tree.order != Order::depth || tree.channels != 1) {
    refuse(rule, " must hear a node's earlier siblings first", way_out, "use ",
           setting("order", Order::depth), " and ", setting("channels", 1));
  }
  if (can_give_up(tree)) {
    refuse(rule, " leaves levels unsent, so they do not count attempts", way_out, "leave out ",
           setting("max_attempts"));
  }
}

void validate_receiver(const Tree& tree) {
  const Receiver& receiver = tree.receiver;
  if (receiver.cancellation) {
    validate_inference(tree, setting("cancellation", true));
    Tree heard;
    heard.receiver = receiver;
    if (const auto flaw = unsupported(heard, {"capacity", "cancellation"})) {
      refuse(setting("cancellation", true),
             " needs a receiver without errors, capture or a limit on grants, but ", *flaw);
    }
  }
  if (tree.skip) {
    validate_inference(tree, setting("skip", true));
    if (receiver.false_alarm > 0) {
      refuse(setting("skip", true), " would split an empty node for ever after a false alarm",
             way_out, "leave out ", setting("skip"), " or ",
             setting("false_alarm", receiver.false_alarm));
    }
  }
  if (can_give_up(tree)) return;
  if (receiver.false_alarm >= 1 / static_cast<double>(tree.branching)) {
    refuse(setting("false_alarm", receiver.false_alarm), " makes empty nodes breed for ever",
           way_out, "keep it below 1/", tree.branching, ", or set ", setting("max_attempts"));
  }
  if (receiver.packet_error == 1 && receiver.error_factor == 1) {
    refuse(setting("packet_error", 1), " lets no tree end", way_out, "keep it below 1, or set ",
           setting("max_attempts"));
  }
}

}  // namespace

void validate(const Tree& tree) {
  validate_load(tree.contenders);
  for_each_option(
      [&](const auto& option) { validate_value(option.name, option.of(tree), option.counts); });
  const auto children = static_cast<std::int64_t>(tree.split.size());
  if (children != 0 && children != tree.branching) {
    refuse(setting("split", tree.split), " has ", children, " chances, but ",
           setting("branching", tree.branching), way_out, "use ", setting("branching", children));
  }
  if (tree.order == Order::depth) validate_depth_first(tree);
  validate_receiver(tree);
}

double mean_contenders(const Load& load) {
  if (const auto* poisson = std::get_if<Poisson>(&load)) return poisson->mean;
  if (const auto* binomial = std::get_if<Binomial>(&load)) {
    return static_cast<double>(binomial->devices) * binomial->probability;
  }
  return static_cast<double>(std::get<std::int64_t>(load));
}

}  // namespace mpcta
