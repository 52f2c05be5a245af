// docs/steady-state.md, "The greatest stable rate".
#include "traffic/exact/stable.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>

#include <mpcta/traffic.hpp>

#include "support/options.hpp"

namespace mpcta::detail::traffic {
namespace {

// A window that is stable up to here is so at 10^87 times the greatest rate of a stream.
constexpr double endless_load = 1e100;

// With a level per slot, a tree goes on for as long as some node of a level is above the capacity.
double mean_levels(const Tree& rules, double load) {
  const auto capacity = static_cast<std::size_t>(rules.receiver.capacity);
  double levels = 1, goes_on = 1;
  auto nodes = static_cast<double>(rules.roots);
  for (std::int64_t sent = 1; sent < rules.max_attempts && goes_on > 1e-18; ++sent) {
    if (load / nodes < 200) {  // Above that a node collides, at any capacity.
      const std::vector<double> masses = poisson_masses(load / nodes, 400);
      const double collides = std::accumulate(masses.rbegin(), masses.rend() - 1 - capacity, 0.0);
      goes_on = -std::expm1(nodes * std::log1p(-std::min(collides, 1.0)));
    }
    levels += goes_on;
    nodes *= static_cast<double>(rules.branching);
  }
  return levels;
}

// The last point before `excess` turns positive, by the Illinois method.
template <class Excess>
double crossing(const Excess& excess, double low, double high) {
  double below = excess(low), above = excess(high);
  for (int side = 0; high - low > rate_precision * high && below < 0;) {
    const double margin = rate_precision * high / 4;
    const double middle =
        std::clamp(low + (high - low) * below / (below - above), low + margin, high - margin);
    const double found = excess(middle);
    if (found <= 0) {
      if (side < 0) above /= 2;
      low = middle, below = found, side = -1;
    } else {
      if (side > 0) below /= 2;
      high = middle, above = found, side = 1;
    }
  }
  return low;
}

}  // namespace

std::vector<Result> poisson_trees(const Tree& rules, const std::vector<double>& loads,
                                  double tolerance, Job& job) {
  std::vector<Load> poisson;
  poisson.reserve(loads.size());
  for (const double load : loads) poisson.emplace_back(Poisson{load});
  std::vector<Result> trees(loads.size());
  try {
    analyze_each(rules, poisson, tolerance, job,
                 [&](std::size_t index, Result tree) { trees[index] = std::move(tree); });
  } catch (const Refusal& refusal) {
    std::vector<Part> parts{
        to_part(message("this traffic needs the laws of trees under a load of ",
                        *std::max_element(loads.begin(), loads.end()), ", but "))};
    for (const Part& part : refusal.parts()) {
      if (part.kind == Part::Kind::way_out) break;
      parts.push_back(part);
    }
    parts.insert(parts.end(), {to_part(way_out), to_part("simulate a stream, with "),
                               setting("slots", 1'000'000)});
    throw Refusal(std::move(parts));
  }
  return trees;
}

bool has_full_slots(const Tree& rules) {
  if (rules.branching % rules.channels != 0) return false;
  switch (rules.order) {
    case Order::breadth:
    case Order::depth:
      return true;
    case Order::queue:
      return rules.roots <= rules.channels || rules.roots % rules.channels == 0;
  }
  return false;
}

Stability::Stability(const Tree& rules, Job& job) : rules_(rules), job_(job) {
  if (MeanNodes::exist(rules)) nodes_.emplace(rules, job);
}

double Stability::root_slots() const {
  return std::ceil(static_cast<double>(rules_.roots) / static_cast<double>(rules_.channels));
}

double Stability::full_length() const {
  if (!can_give_up(rules_)) return infinity;
  if (rules_.channels == unlimited) return static_cast<double>(rules_.max_attempts);
  const auto channels = static_cast<double>(rules_.channels);
  double slots = 0, queued = 0;
  auto nodes = static_cast<double>(rules_.roots);
  for (std::int64_t level = 0; level < rules_.max_attempts && nodes < infinity; ++level) {
    if (rules_.order == Order::queue && nodes > channels) {
      queued += nodes;
    } else {
      slots += std::ceil(nodes / channels);
    }
    nodes *= static_cast<double>(rules_.branching);
  }
  return slots + std::ceil(queued / channels);
}

double Stability::nodes(double load) const {
  const auto roots = static_cast<double>(rules_.roots);
  return nodes_ ? roots * nodes_->under(load / roots) : infinity;
}

double Stability::mean_length(double load) const {
  job_.advance();
  if (nodes_ && has_full_slots(rules_) && !can_give_up(rules_)) {
    return root_slots() +
           (nodes(load) - static_cast<double>(rules_.roots)) / static_cast<double>(rules_.channels);
  }
  if (rules_.channels == unlimited && !unsupported(rules_, {"channels", "branching", "roots",
                                                            "max_attempts", "order", "capacity"})) {
    return mean_levels(rules_, load);
  }
  const Distribution length = poisson_trees(rules_, {load}, tree_tolerance, job_)[0].length;
  const auto least = static_cast<double>(length.first());
  return least + length.moment(1, least);
}

double Stability::gated_rate() const {
  if (can_give_up(rules_) || rules_.channels == unlimited) return infinity;
  require_moderate_split(rules_);
  return static_cast<double>(rules_.channels) / nodes_.value().most_per_contender();
}

// The load at which a mean length that rises with the load reaches `slots`.
double Stability::filling_load(double slots) const {
  const auto excess = [&](double load) { return mean_length(load) - slots; };
  double low = 0, high = 1;
  for (double length = mean_length(high); length < slots; length = mean_length(high)) {
    if (high > endless_load) return infinity;
    // The steps shrink towards the end, so as not to pass an engine's limit without need.
    low = high;
    high *= std::clamp(1.2 * slots / length, 1.5, 16.0);
  }
  return crossing(excess, low, high);
}

double Stability::window_rate(std::int64_t window) const {
  const auto slots = static_cast<double>(window);
  if (full_length() <= slots) return infinity;
  if (root_slots() >= slots) return 0;
  if (rules_.receiver.false_alarm <= rules_.receiver.packet_error)
    return filling_load(slots) / slots;

  // A contender can now shorten a tree. Fewer false alarms give a load above every stable one, and
  // the search comes down from there in steps far finer than the wobble.
  Tree calmer = rules_;
  calmer.receiver.false_alarm = rules_.receiver.packet_error;
  const double ceiling = Stability(calmer, job_).filling_load(slots);
  const auto excess = [&](double load) { return mean_length(load) - slots; };
  for (double high = ceiling; high > 0;) {
    const double low = high > ceiling / 1000 ? high / 1.02 : 0;
    if (excess(low) < 0) return crossing(excess, low, high) / slots;
    high = low;
  }
  return 0;
}

}  // namespace mpcta::detail::traffic

namespace mpcta {

double max_rate(const Tree& rules, const Access& access, const Execution& execution) {
  using namespace detail;
  validate_traffic({Stream{}, rules, access});
  if (std::holds_alternative<Aloha>(access)) {
    refuse("no exact stable rate is known for ALOHA, whose backlog can grow at any rate", way_out,
           "simulate a stream with ", setting("max_attempts", 10), ", and read its outage");
  }
  Job job(execution);
  if (std::holds_alternative<Free>(access)) return traffic::free_rate(rules, job);
  const traffic::Stability stability(rules, job);
  const auto* window = std::get_if<Window>(&access);
  return window != nullptr ? stability.window_rate(window->slots) : stability.gated_rate();
}

}  // namespace mpcta
