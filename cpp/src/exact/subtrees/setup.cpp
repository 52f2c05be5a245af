// docs/methods/subtrees.md: "The recursion", and "What is left out" for the depth and the weights.
#include "exact/subtrees/setup.hpp"

#include <algorithm>
#include <cmath>
#include <limits>

#include "model/options.hpp"

namespace mpcta::detail::subtrees {
namespace {

// A tree has about a million splits at most, and together they may lose `negligible`.
constexpr double usual_least_weight = negligible / 1e6;
// A double still has all its digits here, and so has the low part of a `Precise`.
constexpr double smallest_weight = 1e-290;
// Below so many times the least weight, a weight's own rounding is far below `negligible`.
constexpr double tail_to_least = 1e17;
// About -log(negligible): a geometric number of levels is bounded by so many times its mean.
constexpr double bound_to_typical = 40;

bool is_by_levels(Order order) {
  switch (order) {
    case Order::depth:
      return false;
    case Order::breadth:
    case Order::queue:  // `require_modelled` lets it through only where it is the same.
      break;
  }
  return true;
}

// The levels until e^log_count things are gone, if each outlives a level with chance `staying`.
double levels_to_lose(double log_count, double staying) {
  if (staying >= 1) return std::numeric_limits<double>::infinity();
  return staying > 0 ? std::ceil((log_count - std::log(negligible)) / -std::log(staying)) : 0;
}

Depth depth_of(const Setup& rules) {
  const Receiver& receiver = rules.tree.receiver;
  const auto top = static_cast<double>(rules.top);
  const auto branching = static_cast<double>(rules.branching());
  Depth depth;
  if (const std::int64_t crowd = receiver.capacity + 1; rules.top >= crowd) {
    double log_crowds = 0;
    for (std::int64_t member = 0; member < crowd; ++member) {
      log_crowds +=
          std::log(static_cast<double>(rules.top - member) / static_cast<double>(member + 1));
    }
    depth.parting = std::max(1.0, levels_to_lose(log_crowds, rules.together(crowd)));
    depth.typical = depth.parting / bound_to_typical;
    if (receiver.capture > 0) {  // By Chernoff's bound, these levels see `top` captures.
      const double emptied = 2 * (top + std::log(top / negligible)) / receiver.capture;
      depth.parting = std::min(depth.parting, std::ceil(emptied));
      depth.typical = std::min(depth.typical, top / receiver.capture);
    }
  }
  depth.retrying = levels_to_lose(std::log(top), receiver.packet_error);
  const double breeding = branching * receiver.false_alarm;
  const double empty = static_cast<double>(rules.tree.roots) + branching * top / (1 - breeding);
  depth.alarms = levels_to_lose(breeding < 1 ? std::log(empty) : 0, breeding);
  depth.typical += (depth.retrying + depth.alarms) / bound_to_typical;
  return depth;
}

// A lower bound: the chance to be alone in the last level, by Jensen's inequality, and then heard.
double least_success_of(const Setup& rules) {
  if (!rules.cut_short) return 1;
  const double meeting = std::pow(rules.together(2), static_cast<double>(rules.levels - 1)) /
                         static_cast<double>(rules.tree.roots);
  return std::pow(1 - meeting, static_cast<double>(rules.top - 1)) * rules.outcomes[1].success;
}

// A node with n contenders holds C(n, j) crowds of j, and a level m has C(top, j) together(j)^m of
// them in the mean. Markov's inequality with the best j gives the level from which no node has n.
std::vector<double> outgrown_levels(const Setup& rules) {
  std::vector<double> logs{0}, levels_per_log{0}, log_crowds{0}, levels;  // By j.
  for (std::int64_t crowd = 1; crowd <= rules.top; ++crowd) {
    logs.push_back(std::log(static_cast<double>(crowd)));
    const double staying = std::max(rules.together(crowd), smallest_weight);
    levels_per_log.push_back(staying < 1 ? -1 / std::log(staying)
                                         : std::numeric_limits<double>::infinity());
    log_crowds.push_back(-std::log(rules.least_weight));  // With ln C(top, j) / C(n, j) to come.
  }
  for (std::int64_t size = rules.top; size > 1; --size) {
    double level = std::numeric_limits<double>::infinity();
    for (std::int64_t crowd = 2; crowd <= size; ++crowd) {
      level = std::min(level, log_crowds[crowd] * levels_per_log[crowd]);
      log_crowds[crowd] += logs[size] - logs[size - crowd];
    }
    levels.push_back(std::max(level, levels.empty() ? 0 : levels.back()));
  }
  return levels;
}

}  // namespace

Setup::Setup(const Tree& rules, std::int64_t most_contenders)
    : tree(rules),
      top(most_contenders),
      chances(child_chances(tree)),
      by_levels(is_by_levels(tree.order)),
      one_channel(tree.channels == 1) {
  for (std::int64_t child = 0; child < branching(); ++child) {
    const Precise all = share(0, branching()), own = share(child, child + 1);
    const double others = ((all - own) / all).high;
    log_chances_.push_back(others < 0.5 ? std::log1p(-others) : std::log(own.high));
  }
  for (std::int64_t contenders = 0; contenders <= top; ++contenders) {
    outcomes.push_back(node_outcomes(tree.receiver, contenders));
  }
  depth = depth_of(*this);
  const double deepest = std::min(depth.total(), static_cast<double>(largest_count) + 1);
  levels = std::min(tree.max_attempts, static_cast<std::int64_t>(deepest));
  cut_short = levels == tree.max_attempts;
  least_success = least_success_of(*this);
  // The delay is that of those who succeed, so the fewer they are, the less may be left out.
  least_weight = std::max(smallest_weight, usual_least_weight * least_success);
  if (cut_short) outgrown_ = outgrown_levels(*this);
}

std::int64_t Setup::fullest(std::int64_t level) const {
  const auto kept =
      std::upper_bound(outgrown_.begin(), outgrown_.end(), static_cast<double>(level));
  return top - (kept - outgrown_.begin());
}

Precise Setup::share(std::int64_t begin, std::int64_t end) const {
  Precise sum;
  for (std::int64_t child = begin; child < end; ++child) sum = sum + Precise{chances[child]};
  return sum;
}

double Setup::together(std::int64_t contenders, std::int64_t child) const {
  return std::exp(static_cast<double>(contenders) * log_chances_[child]);
}

double Setup::together(std::int64_t contenders) const {
  double sum = 0;
  for (std::int64_t child = 0; child < branching(); ++child) sum += together(contenders, child);
  return sum;
}

double Setup::parted(std::int64_t contenders) const {
  double sum = 0;
  for (std::int64_t child = 0; child < branching(); ++child) {
    sum -= chances[child] * std::expm1(static_cast<double>(contenders - 1) * log_chances_[child]);
  }
  return sum;
}

Series Setup::weights(std::int64_t contenders, Precise odds) const {
  const auto count = static_cast<double>(contenders);
  // Odds past the range of a double are NaN, and then everyone is on this side.
  const auto mode = static_cast<std::int64_t>(std::fmin(count, (count + 1) / (1 + 1 / odds.high)));
  std::vector<Precise> terms;  // From the mode outwards, as the ends may underflow.
  terms.reserve(static_cast<std::size_t>(contenders + 1));
  terms.push_back(Precise{1});
  Precise total{1};
  double tails = 0;
  const auto extend = [&](std::int64_t from, Precise step_odds) {
    Precise term{1};
    for (; from < contenders && term.high >= least_weight * tail_to_least; ++from) {
      const auto picked = static_cast<double>(from);
      term = term * (step_odds * Precise{count - picked} / Precise{picked + 1});
      if (!(term.high >= least_weight)) return;
      terms.push_back(term);
      total = total + term;
    }
    for (double tail = term.high; from < contenders; ++from) {
      const auto picked = static_cast<double>(from);
      tail *= step_odds.high * (count - picked) / (picked + 1);
      if (!(tail >= least_weight)) return;
      terms.push_back(Precise{tail});
      tails += tail;
    }
  };
  extend(contenders - mode, Precise{1} / odds);
  std::reverse(terms.begin(), terms.end());
  Series law{mode + 1 - static_cast<std::int64_t>(terms.size())};
  extend(mode, odds);

  const Precise scale = Precise{1} / (total + Precise{tails});
  law.masses.reserve(terms.size());
  for (const Precise term : terms) {
    const bool in_tail = term.high < least_weight * tail_to_least;
    law.masses.push_back(in_tail ? term.high * scale.high : (term * scale).high);
  }
  return law;
}

}  // namespace mpcta::detail::subtrees
