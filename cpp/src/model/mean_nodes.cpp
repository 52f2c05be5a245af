// docs/methods/steady-state.md, "The mean number of nodes" and "Gated access".
#include "model/mean_nodes.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <numeric>

#include "model/node_outcomes.hpp"
#include "model/options.hpp"
#include "support/interpolation.hpp"
#include "support/sum.hpp"

namespace mpcta::detail {
namespace {

// Above this load, a node is within the greatest capacity once in 10^40.
constexpr double crowded_load = 256;
constexpr std::size_t most_counted = 420;  // Ten standard deviations more.

// The grid ends where a node of its own is 10^-19 of a subtree. Its step and stencil follow the
// fastest oscillation, that of the greatest capacity, to 10^-16.
constexpr double last_log_load = 45;
constexpr double widest_step = 1. / 128;
using Near = Stencil<12>;

// The step shrinks with -ln(chance), so that a child's stencil ends before its parent.
constexpr double greatest_chance = 0.999;
// A oscillation with a shorter period is below 10^-16 at any capacity.
constexpr double least_period = 0.08;

// Five-point Gauss-Laguerre quadrature, as {node, weight}.
constexpr std::array<std::array<double, 2>, 5> exponential_points{{
    {0.26356031971814091, 0.52175561058280865},
    {1.4134030591065168, 0.39866681108317593},
    {3.5964257710407221, 0.075942449681707595},
    {7.0858100058588376, 0.0036117586799220485},
    {12.640800844275783, 2.3369972385776228e-5},
}};

double likeliest_chance(const Tree& rules) {
  const std::vector<double> chances = child_chances(rules);
  return *std::max_element(chances.begin(), chances.end());
}

bool is_lopsided(const Tree& rules) { return likeliest_chance(rules) > greatest_chance + 1e-9; }

double mixed(const std::vector<double>& by_count, double load) {
  const auto reach = static_cast<std::size_t>(load + 9 * std::sqrt(load) + 20);
  const std::vector<double> masses = poisson_masses(load, std::min(reach, most_counted));
  return std::inner_product(masses.begin(), masses.end(), by_count.begin(), 0.0);
}

}  // namespace

void require_moderate_split(const Tree& rules) {
  if (!is_lopsided(rules)) return;
  refuse(Reason::past_limit, setting("split", rules.split),
         " is too lopsided for an exact stable rate", way_out, "give no child a chance above ",
         greatest_chance, ", or simulate a stream");
}

bool MeanNodes::exist(const Tree& rules) {
  return rules.receiver.false_alarm * static_cast<double>(rules.branching) < 1 &&
         rules.receiver.packet_error < 1 && !is_lopsided(rules);
}

MeanNodes::MeanNodes(const Tree& rules, Job& job)
    : splits_(rules),
      step_(std::min(widest_step, -std::log(likeliest_chance(rules)) / (Near::half + 1))) {
  require_moderate_split(rules);
  fill_counts(rules.receiver);
  fill_loads(rules.receiver.capture, job);
}

void MeanNodes::fill_counts(const Receiver& receiver) {
  const Matrix children = children_of(splits_.kinds(), most_counted);
  std::vector<double>&sent = sent_.by_count, &below = below_.by_count;
  for (std::size_t count = 0; count <= most_counted; ++count) {
    // What is sent below is `smaller + again * sent[count]`.
    const double skipped = count == 0 ? 0 : std::pow(splits_.skipped_chance(), count);
    const double smaller = std::inner_product(sent.begin(), sent.end(), children[count].begin(),
                                              -splits_.cancelled(count)) /
                           (1 - skipped);
    const double again = (children[count][count] - skipped) / (1 - skipped);
    const NodeOutcomes node = node_outcomes(receiver, static_cast<std::int64_t>(count));
    const double captured = count == 0 ? 0 : node.capture * below.back();
    sent.push_back((1 + captured + node.collision * smaller) / (1 - node.collision * again));
    below.push_back(smaller + again * sent.back());
  }
}

void MeanNodes::fill_loads(double capture, Job& job) {
  const auto points = static_cast<int>(last_log_load / step_) + 2 * Near::half;
  for (int point = 0; point < points; ++point) {
    if (point % 1024 == 0) job.advance();
    const double load = std::exp(point * step_);
    const bool crowded = load > crowded_load;
    const double split = crowded ? below(load) : mixed(below_.by_count, load);
    double sent = crowded ? 1 + split : mixed(sent_.by_count, load);
    if (crowded && capture > 0) {
      // One contender fewer is a load that is less by an exponential amount.
      for (const auto& [less, weight] : exponential_points) {
        sent += capture * weight * (below(load - less) - split);
      }
    }
    sent_.by_load.push_back(sent / load);
    below_.by_load.push_back(split / load);
  }
}

double MeanNodes::below(double load) const {
  double nodes = -splits_.cancelled_under(load);
  for (const auto& [chance, children] : splits_.kinds()) nodes += children * under(chance * load);
  const double last = splits_.skipped_chance() * load;
  if (last > 0) nodes += std::exp(last - load) * (value(below_, last) - under(last));
  return nodes;
}

double MeanNodes::value(const Table& table, double load) const {
  return load < 2 ? mixed(table.by_count, load) : load * per_contender(table, std::log(load));
}

double MeanNodes::per_contender(const Table& table, double log_load) const {
  const Near near(log_load / step_);
  const double* values = table.by_load.data() + near.first;
  double change = 0;
  for (std::size_t point = 0; point < near.weights.size(); ++point) {
    change += near.weights[point] * (values[point] - values[Near::half]);
  }
  return values[Near::half] + change;
}

double MeanNodes::entropy() const {
  double sum = 0;
  for (const auto& [chance, children] : splits_.kinds())
    sum -= children * chance * std::log(chance);
  return sum;
}

// The greatest number of which each -ln(chance) is a multiple, to a split's nine digits; or 0.
double MeanNodes::oscillation_period() const {
  const auto& kinds = splits_.kinds();
  const double gap = -std::log(kinds.front().chance);
  for (int parts = 1; gap / parts >= least_period; ++parts) {
    const auto is_multiple = [&](const SplitMeans::Kind& kind) {
      return std::abs(std::remainder(std::log(kind.chance), gap / parts)) * kind.chance < 1e-9;
    };
    if (std::all_of(kinds.begin(), kinds.end(), is_multiple)) return gap / parts;
  }
  return 0;
}

// The conserved integral has soft ends here, so that the trapezoid rule is exact.
double MeanNodes::mean_limit() const {
  const double softness = 4 * step_, end = last_log_load - 8 * softness;
  Sum sum;
  for (const auto& [chance, children] : splits_.kinds()) {
    const double start = end + std::log(chance);
    for (auto point = static_cast<std::size_t>(std::max(0.0, (start - 8 * softness) / step_));
         point < sent_.by_load.size(); ++point) {
      const double place = static_cast<double>(point) * step_;
      const double inside =
          std::erf((place - start) / softness) - std::erf((place - end) / softness);
      sum += children * chance * inside / 2 * sent_.by_load[point];
    }
  }
  return sum.value() * step_ / entropy();
}

double MeanNodes::periodic_limit(double period, double phase) const {
  double sum = 0, weight = 0;
  for (const auto& [chance, children] : splits_.kinds()) {
    const double span = std::min(-std::log(chance), last_log_load - 10);
    for (int back = 0; back < std::lround(span / period); ++back) {
      sum += children * chance * per_contender(sent_, last_log_load - 1 - phase - back * period);
      weight += children * chance;
    }
  }
  return sum / weight;
}

double MeanNodes::most_per_contender() const {
  const double period = oscillation_period();
  if (period == 0) return mean_limit();
  // Each round looks closely at the two steps about the best phase of the round before.
  double best = 0, centre = period / 2;
  int reach = static_cast<int>(period / step_);
  for (int round = 0; round < 12; ++round, reach = 4) {
    const double around = centre, step = std::ldexp(step_, -1 - 2 * round);
    for (int offset = -reach; offset <= reach; ++offset) {
      const double found = periodic_limit(period, around + offset * step);
      if (found > best) best = found, centre = around + offset * step;
    }
  }
  return best;
}

}  // namespace mpcta::detail
