#include "exact/levels.hpp"

#include <algorithm>

#include "model/options.hpp"

namespace mpcta::detail {

Levels::Levels(const Tree& resolved, double negligible)
    : tree(resolved),
      population(Population::of(tree.contenders)),
      others(population.others()),
      fewest(population),
      most(population),
      cut(negligible) {
  // This bounds P(a given contender meets `capacity` others in its node), by their sets.
  const auto crowded = [&](double among) {
    double bound = 1;
    Population rest = others;
    for (int met = 1; met <= capacity(); ++met, rest = rest.others()) {
      bound *= rest.mean / among / met;
    }
    return bound;
  };
  // A collision holds `capacity + 1` such contenders at least, which bounds P(any collision).
  const double groups = std::max(1.0, population.mean / (capacity() + 1));
  while (count < tree.max_attempts && groups * crowded(nodes(count - 1)) > cut) ++count;
  if (tree.branching % tree.channels == 0) unit = tree.branching / tree.channels;
}

Levels Levels::with(std::int64_t contenders) const {
  Levels levels = *this;
  levels.tree.contenders = contenders;
  levels.population = Population::of(contenders);
  levels.others = levels.population.others();
  return levels;
}

double Levels::log_decoded(int level) const {
  if (capacity() == 1) return others.log_empty(nodes(level));
  const Tails met = others.tails(nodes(level), capacity() - 1);
  return met.beyond < 0.5 ? std::log1p(-met.beyond) : std::log(met.within);
}

double Levels::succeeding(int level) const {
  const double decoded = std::exp(log_decoded(level));
  if (level == 0 || decoded == 0) return decoded;
  return decoded * -std::expm1(log_decoded(level - 1) - log_decoded(level));
}

bool is_depth_first(const Tree& tree) {
  switch (tree.order) {
    case Order::breadth:
      return false;
    case Order::depth:
      return true;
    case Order::queue:
      break;
  }
  refuse(Reason::no_method, "the level engines do not model ", setting("order", tree.order));
}

Series attempts_law(const Levels& levels) {
  Series attempts{1};
  for (int level = 0; level + 1 < levels.count; ++level) {
    attempts.masses.push_back(levels.succeeding(level));
  }
  attempts.masses.push_back(levels.count == 1 ? 1
                                              : -std::expm1(levels.log_decoded(levels.count - 2)));
  return attempts;
}

double outage(const Levels& levels) {
  if (!can_give_up(levels.tree)) return 0;
  // Past 2000 levels the nodes outnumber any double, and the outage is 0.
  const auto last = static_cast<int>(std::min<std::int64_t>(levels.tree.max_attempts, 2000)) - 1;
  return std::abs(std::expm1(levels.log_decoded(last)));
}

NodeCounts node_counts(const Levels& levels) {
  const Population& population = levels.population;
  NodeCounts counts;
  for (int level = 0; level < levels.count; ++level) {
    const double nodes = levels.nodes(level), siblings = levels.branching() - 1;
    counts.collided += levels.collisions(level);
    // A node within the capacity is sent if its siblings hold enough to make the parent collide.
    for (int held = 0; held <= levels.capacity(); ++held) {
      double sent = population.tails(nodes, held).at;
      if (level > 0 && sent > 0) {
        const double chance = population.probability;
        const Population rest = Population::of(
            population.poisson ? Load{Poisson{population.mean * siblings / nodes}}
                               : Binomial{population.devices - held,
                                          std::min(1.0, chance * siblings / (nodes - chance))});
        sent *= rest.tails(1, levels.capacity() - held).beyond;
      }
      (held == 0 ? counts.idle : counts.successful) += nodes * sent;
    }
  }
  return counts;
}

void spread_roots(const Levels& levels, Series& delay) {
  const std::int64_t slots = levels.root_slots(), channels = levels.tree.channels;
  if (slots == 1 || delay.empty()) return;
  delay.first += slots - 1;
  double* masses = delay.cover(0, slots);
  const double per_root = masses[slots - 1] / levels.nodes(0);
  for (std::int64_t slot = 0; slot < slots; ++slot) {
    const std::int64_t sent = std::min(channels, levels.tree.roots - slot * channels);
    masses[slot] = per_root * static_cast<double>(sent);
  }
}

}  // namespace mpcta::detail
