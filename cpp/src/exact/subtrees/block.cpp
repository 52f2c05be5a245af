// docs/methods/subtrees.md: "What is left out" for the period, and "Limits".
#include "exact/subtrees/block.hpp"

#include <algorithm>
#include <cmath>
#include <limits>
#include <utility>

#include "exact/subtrees/limits.hpp"
#include "exact/subtrees/recursion.hpp"
#include "support/fourier.hpp"

namespace mpcta::detail::subtrees {
namespace {

// In terms of sums, which take a few nanoseconds each.
constexpr double most_terms = 5e10;          // The transforms: a minute or two of one core.
constexpr double most_attempt_terms = 1e10;  // The attempts: much less than that.
constexpr double most_mean_terms = 2e8;  // These two run before a refusal, which must be prompt.
constexpr double most_bound_terms = 1e7;
// Finding the period may take a second, so a tree whose mean length was let in is seldom refused.
constexpr double grown_allowance = 2;
constexpr double most_attempt_values = 3e7;  // 240 MB.

// Chernoff's bound tries w = e^t for falling t. From here, e^(t length) stays within a double.
constexpr double largest_exponent = 400;
constexpr double largest_rate = 4;
constexpr double rate_step = 0.75;  // The period is then at most a third longer than the best.

Setup checked_rules(const Tree& tree, std::int64_t top) {
  Setup rules(tree, top);
  const auto levels = static_cast<double>(rules.levels);
  require_short(rules, std::max(levels, static_cast<double>(rules.root_slots())));
  require_quick(rules, levels * static_cast<double>(top), most_attempt_values);
  return rules;
}

// The share of a pass that the top alone needs.
double share_of_top(const Setup& rules, const Groups& groups) {
  Demand demand(rules, groups);
  demand.add(rules.top, rules.top + 1);
  return demand.terms() / (groups.frame_terms(0) + groups.root_terms());
}

// By size, -log of the chance that may lie beyond the period. The delay is that of those who
// succeed, and where they are few, they may all be in unusually long trees.
std::vector<double> odds_by_size(const Block& block) {
  std::vector<double> odds{-std::log(negligible)};
  double rarest = 1;  // In a root of up to this size.
  for (std::int64_t size = 1; size <= block.rules.top; ++size) {
    const double success = block.nodes[size][successes] / static_cast<double>(size);
    if (success > 0) rarest = std::min(rarest, success);
    odds.push_back(odds[0] -
                   std::log(std::max({rarest, block.rules.least_success, rarest_success})));
  }
  return odds;
}

// The slots that no tree of the block takes after its roots', but for a negligible chance.
double longest(const Block& block, double mean, Job& job) {
  const Setup& rules = block.rules;
  const std::vector<double> odds = odds_by_size(block);
  const double endless = std::numeric_limits<double>::infinity();
  Demand demand(rules, block.groups);
  demand.add(0, rules.top + 1);
  Recursion recursion(rules, block.groups, demand, block.frame_successes, job.kernel());
  std::vector<double> bounds(rules.outcomes.size(), endless);
  double bound = endless, rate = std::min(largest_rate, largest_exponent / mean);
  while (odds[0] / rate < std::min(bound, static_cast<double>(most_slots))) {
    job.advance();
    double rates[lane_count];
    for (double& own : rates) own = std::exchange(rate, rate * rate_step);
    const auto powers = [&](std::int64_t slots) {
      return from_excess(each_lane([&](std::size_t lane) {
        return Complex(std::expm1(rates[lane] * static_cast<double>(slots)));
      }));
    };
    const Table& roots = recursion.depth_first(powers, job);  // The order changes no length.
    for (std::int64_t size = 0; size <= rules.top; ++size) {
      const Lanes moments = roots[size].slots.value;
      for (std::size_t lane = 0; lane < lane_count; ++lane) {
        bounds[size] =
            std::fmin(bounds[size], (std::log(moments.real[lane]) + odds[size]) / rates[lane]);
      }
    }
    const double before = std::exchange(bound, *std::max_element(bounds.begin(), bounds.end()));
    if (bound == before && bound < endless) break;
  }
  return bound;
}

}  // namespace

Block::Block(const Tree& tree, std::int64_t top, double tolerance, Job& job)
    : rules(checked_rules(tree, top)), groups(rules, job) {
  require_quick(rules, terms(false), rules.cut_short ? most_bound_terms : most_terms);
  const std::vector<Offspring> offspring = offspring_of(rules, job);
  require_quick(rules, attempt_terms(rules, offspring), most_attempt_terms);
  require_quick(rules, node_terms(rules, offspring), most_mean_terms);
  frame_successes = count_frame_successes(rules, offspring);
  nodes = count_nodes(rules, offspring, job);

  // The slots after the roots', were the contenders spread evenly over them. It is only a scale.
  const auto below = [&](std::int64_t size) {
    return nodes[size][idle_nodes] + nodes[size][successful_nodes] + nodes[size][collided_nodes] -
           1;
  };
  const std::int64_t taken = std::min(tree.roots, top);
  const double gain = std::max(below(top / taken) - below(0), 0.0);  // Empty trees may be longer.
  const double mean = std::max(
      1.0, (static_cast<double>(tree.roots) * below(0) + static_cast<double>(taken) * gain) /
               static_cast<double>(tree.channels));
  const double work = terms(rules.by_levels) * share_of_top(rules, groups);
  const auto take_period = [&](double slots, double limit) {
    require_short(rules, static_cast<double>(rules.root_slots()) + slots);
    period = fast_period(rules.roots_in_delay() + static_cast<std::int64_t>(slots) + 2);
    require_quick(rules, static_cast<double>(panels()) * work, limit);
  };
  take_period(mean, most_terms);
  error = promised_error(rules, mean, tolerance);
  take_period(longest(*this, mean, job), grown_allowance * most_terms);
  attempts = count_attempts(rules, offspring, job);
}

std::int64_t Block::panels() const {
  return (modes() - 1) / static_cast<std::int64_t>(lane_count) + 1;
}

double Block::terms(bool by_levels) const {
  const auto levels = static_cast<double>(rules.levels);
  if (by_levels) return levels * (groups.frame_terms(0) + groups.root_terms());
  if (!rules.cut_short) return groups.frame_terms(0) + groups.root_terms();
  double sum = groups.root_terms();
  for (std::int64_t level = 0; level + 1 < rules.levels; ++level) sum += groups.frame_terms(level);
  return sum;
}

double Block::slots(double sent_nodes) const {
  return static_cast<double>(rules.root_slots()) +
         (sent_nodes - static_cast<double>(rules.tree.roots)) /
             static_cast<double>(rules.tree.channels);
}

}  // namespace mpcta::detail::subtrees
