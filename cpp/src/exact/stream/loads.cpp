// docs/methods/steady-state.md, "The mean length".
#include "exact/stream/loads.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>
#include <utility>

#include "exact/subtrees/engine.hpp"
#include "model/options.hpp"

namespace mpcta::detail::stream {
namespace {

constexpr double negligible_level = 1e-18;  // What a level adds to a mean that is at least 1.

// P(N > most) for a Poisson N, for `most` up to the greatest capacity.
double above(double mean, std::int64_t most) {
  if (mean > 200) return 1;
  const auto masses = poisson_masses(mean, static_cast<std::size_t>(2 * mean) + most + 30);
  return std::min(1.0, std::accumulate(masses.rbegin(), masses.rend() - 1 - most, 0.0));
}

// ln P(N <= most), which may be far below the least double.
double log_within(double mean, std::int64_t most) {
  if (mean < 1) return std::log1p(-above(mean, most));
  double log_last = -mean, ratio = 1;
  for (std::int64_t count = 1; count <= most; ++count) {
    log_last += std::log(mean / static_cast<double>(count));
    ratio = 1 + ratio * static_cast<double>(count) / mean;
  }
  return log_last + std::log(ratio);
}

void analyze_loads(const Tree& rules, const std::vector<Load>& loads, double tolerance, Job& job,
                   const Keep& keep) {
  if (is_plain(rules)) return analyze_each(rules, loads, tolerance, job, keep);
  analyze_by_subtrees(rules, loads, tolerance, job, keep, LoadsOf::stream);
}

[[noreturn]] void refuse_traffic(const Refusal& refusal) {
  std::vector<Part> parts = refusal.fault();
  parts.insert(parts.begin(), to_part("the stream's trees cannot be analyzed, since "));
  parts.push_back(to_part(way_out));
  refuse_for_simulation(refusal.reason(), std::move(parts));
}

}  // namespace

void refuse_for_simulation(Reason reason, std::vector<Part> parts) {
  refuse_analysis(reason, std::move(parts), "traffic", "slots", 1'000'000);
}

Distribution moved(const Distribution& law, std::int64_t slots) {
  return slots == 0 ? law : Distribution(law.first() + slots, law.probabilities(), law.error());
}

bool has_full_slots(const Tree& rules) {
  return rules.branching % rules.channels == 0 && order_in_effect(rules) != Order::queue &&
         rules.feedback_delay == 0;
}

Loads::Loads(const Tree& rules, Job& job) : rules_(rules), job_(job) {
  if (const auto option =
          unsupported(rules, {"channels", "branching", "roots", "max_attempts", "order", "split",
                              "skip", "capacity", "packet_error", "false_alarm", "capture",
                              "cancellation", "feedback_delay"})) {
    refuse_for_simulation(Reason::no_method, "the exact method does not model ", *option, way_out);
  }
  if (MeanNodes::exist(rules)) nodes_.emplace(rules, job);
}

std::vector<Result> Loads::trees(const std::vector<double>& loads, double share) const {
  double reported = 0;
  const auto report = [&](double done) {
    const double before = std::exchange(reported, done);
    job_.advance(share * (done - before));
    return true;
  };
  const Execution execution{job_.threads(), report, job_.kernel()};
  Job part(execution);
  std::vector<Load> poisson;
  poisson.reserve(loads.size());
  for (const double load : loads) poisson.emplace_back(Poisson{load});
  std::vector<Result> trees(loads.size());
  for (double inverse = 1 / finest_tolerance;; inverse /= 10) {
    try {
      analyze_loads(rules_, poisson, 1 / std::round(inverse), part,
                    [&](std::size_t index, Result tree) {
                      tree.length = moved(tree.length, rules_.feedback_delay);
                      trees[index] = std::move(tree);
                    });
      report(1);
      return trees;
    } catch (const Refusal& refusal) {  // Very deep trees have more rounding.
      if (refusal.advises("tolerance") && inverse * loosest_tolerance > 1) continue;
      refuse_traffic(refusal);
    }
  }
}

double Loads::level_nodes(std::int64_t level) const {
  return static_cast<double>(rules_.roots) *
         std::pow(static_cast<double>(rules_.branching), static_cast<double>(level));
}

double Loads::root_slots() const {
  return std::ceil(level_nodes(0) / static_cast<double>(rules_.channels)) + wait();
}

double Loads::full_length() const {
  if (!can_give_up(rules_)) return infinity;
  if (rules_.channels == unlimited) return static_cast<double>(rules_.max_attempts) * (1 + wait());
  const auto channels = static_cast<double>(rules_.channels);
  double slots = 0, queued = 0;
  for (std::int64_t level = 0; level < rules_.max_attempts && slots + queued < infinity; ++level) {
    if (rules_.order == Order::queue && wait() == 0 && level_nodes(level) > channels) {
      queued += level_nodes(level);
    } else {
      slots += std::ceil(level_nodes(level) / channels) + wait();
    }
  }
  return slots + std::ceil(queued / channels);
}

std::int64_t Loads::length_step() const {
  const bool whole_frames = has_full_slots(rules_) && !rules_.skip && !rules_.receiver.cancellation;
  return whole_frames ? rules_.branching / rules_.channels : 1;
}

bool Loads::counts_nodes() const {
  return can_give_up(rules_) ? is_plain(rules_) : nodes_.has_value();
}

double Loads::nodes(double load) const {
  const double roots = level_nodes(0);
  if (!can_give_up(rules_) || !is_plain(rules_)) {
    return nodes_ ? roots * nodes_->under(load / roots) : infinity;
  }
  double sum = roots, children = 1;
  for (std::int64_t level = 1; level < rules_.max_attempts && children > negligible_level;
       ++level) {
    children = level_nodes(level) * above(load / level_nodes(level - 1), rules_.receiver.capacity);
    sum += children;
  }
  return sum;
}

double Loads::slots_of(double nodes) const {
  return root_slots() + (nodes - level_nodes(0)) / static_cast<double>(rules_.channels);
}

double Loads::levels(double load) const {
  double sum = 1, goes_on = 1;
  for (std::int64_t level = 1; level < rules_.max_attempts && goes_on > negligible_level; ++level) {
    const double parents = level_nodes(level - 1);
    goes_on = -std::expm1(parents * std::log1p(-above(load / parents, rules_.receiver.capacity)));
    sum += goes_on;
  }
  return sum;
}

double Loads::mean_length(double load) const {
  job_.advance();
  if (counts_nodes() && has_full_slots(rules_)) return slots_of(nodes(load));
  if (rules_.channels == unlimited && is_plain(rules_)) return levels(load) * (1 + wait());
  const Distribution length = trees({load})[0].length;
  const auto least = static_cast<double>(length.first());
  return least + length.moment(1, least);
}

double Loads::most_nodes_per_contender() const {
  require_moderate_split(rules_);
  return nodes_ ? nodes_->most_per_contender() : infinity;
}

double Loads::log_success(double load) const {
  return log_within(load / level_nodes(rules_.max_attempts - 1), rules_.receiver.capacity - 1);
}

double Loads::log_short(double load) const {
  if (rules_.max_attempts == 1) return -infinity;
  const double parents = level_nodes(rules_.max_attempts - 2);
  return std::log(parents) + log_within(load / parents, rules_.receiver.capacity);
}

}  // namespace mpcta::detail::stream
