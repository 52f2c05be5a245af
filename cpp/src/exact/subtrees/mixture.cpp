// docs/methods/subtrees.md: "Loads and blocks", and "Accuracy" for the checks.
#include "exact/subtrees/mixture.hpp"

#include <algorithm>
#include <utility>

#include "exact/checks.hpp"
#include "model/options.hpp"
#include "support/fourier.hpp"
#include "support/sum.hpp"

namespace mpcta::detail::subtrees {
namespace {

// The contenders in one of `roots` roots.
Population thinned(Population population, std::int64_t roots) {
  population.mean /= static_cast<double>(roots);
  population.probability /= static_cast<double>(roots);
  return population;
}

// What may be left out of the upper tail of the `others` that a contender meets. Where packets are
// seldom heard, the few successes are captures, and those take a root above its capacity.
double tail_cut(const Tree& rules, const Population& others) {
  const Receiver& receiver = rules.receiver;
  if (!can_give_up(rules) || receiver.capture == 0) return negligible;
  const auto roots = static_cast<double>(rules.roots);
  const double crowded = others.tails(roots, static_cast<int>(receiver.capacity) - 1).beyond;
  return negligible * std::max({1 - receiver.packet_error, crowded, rarest_success});
}

// The law of a population, from `first` on, as far as `top`.
Series law_of(const Population& population, std::int64_t first, std::int64_t top,
              double cut = negligible) {
  Series law{first, population.law(cut)};
  law.masses.resize(static_cast<std::size_t>(std::min(law.end(), top + 1) - first));
  return law;
}

// The mean per contender of what is given per size: one contender meets `others` and takes its
// share.
Series per_contender(const Population& others, std::int64_t top, double cut) {
  Series law = law_of(others, 1, top, cut);
  for (std::int64_t size = 1; size < law.end(); ++size) {
    law.masses[size - 1] /= static_cast<double>(size);
  }
  law.trim(0);
  return law;
}

template <class BySize>
double mean(const Series& weights, const BySize& value) {
  Sum sum;
  for (std::int64_t index = 0; index < weights.size(); ++index) {
    sum += weights.masses[index] * value(weights.first + index);
  }
  return sum.value();
}

}  // namespace

std::int64_t largest_size(const Tree& tree) {
  const Population population = Population::of(tree.contenders), others = population.others();
  return static_cast<std::int64_t>(
      std::max(population.law(negligible).size() - 1, others.law(tail_cut(tree, others)).size()));
}

Mixture::Mixture(const Block& block, const Load& load)
    : block_(block), slots_(static_cast<std::size_t>(block.panels())), wins_(slots_) {
  const Population population = Population::of(load), others = population.others();
  const std::int64_t top = block.rules.top, roots = block.rules.tree.roots;
  per_tree_ = law_of(population, 0, top);
  const double cut = tail_cut(block.rules.tree, others);
  per_contender_ = per_contender(others, top, cut);
  roots_per_tree_.add(law_of(thinned(population, roots), 0, top), static_cast<double>(roots));
  roots_per_contender_ = per_contender(thinned(others, roots), top, cut);
  success_ =
      mean(roots_per_contender_, [&](std::int64_t size) { return block.nodes[size][successes]; });
  per_tree_.trim(negligible);
  per_contender_.trim(negligible * success_ / static_cast<double>(top));
}

void Mixture::ask(Demand& demand) const {
  demand.add(per_tree_.first, per_tree_.end());
  demand.add(per_contender_.first, per_contender_.end());
}

void Mixture::add(std::int64_t panel, const Table& roots) {
  slots_[panel] = roots.mean_slots(per_tree_);
  wins_[panel] = roots.mean_wins(per_contender_);
}

// A period of masses from `first` on, where `transform` is that of the distance from `first`.
Series Mixture::masses(const std::vector<Lanes>& transform, const UnitRoots& unit_roots,
                       std::int64_t first, Job& job) const {
  std::vector<Mode> modes;
  for (std::int64_t index = 0; index < block_.modes(); ++index) {
    const auto place = static_cast<std::size_t>(index);
    const Complex value = transform[place / lane_count].at(place % lane_count);
    const bool mirrored = index > 0 && 2 * index < block_.period;
    if (value != 0.0) modes.push_back({index, mirrored ? 2.0 * value : value});
  }
  Series series = synthesize(modes, unit_roots, 0, block_.period, job);
  series.first = first;
  return series;
}

Series Mixture::delay(const UnitRoots& unit_roots, Job& job) const {
  if (success_ < rarest_success) return {};
  const Setup& rules = block_.rules;
  Series wins = masses(wins_, unit_roots, rules.root_slots() - rules.roots_in_delay(), job);
  if (!rules.one_channel) {  // The successes in the roots themselves are spread evenly over them.
    const double each = mean(roots_per_contender_,
                             [&](std::int64_t size) { return rules.outcomes[size].successes; }) /
                        static_cast<double>(rules.tree.roots);
    double* slots = wins.cover(0, rules.root_slots());
    for (std::int64_t slot = 0; slot < rules.root_slots(); ++slot) {
      const std::int64_t left = rules.tree.roots - slot * rules.tree.channels;
      slots[slot] = each * static_cast<double>(std::min(left, rules.tree.channels));
    }
  }
  for (double& mass : wins.masses) mass /= rules.cut_short ? success_ : 1;
  return wins;
}

Result Mixture::result(const UnitRoots& unit_roots, double cut, Job& job) const {
  const Setup& rules = block_.rules;
  Series length = masses(slots_, unit_roots, rules.root_slots(), job);
  if (!rules.tree.skip &&
      !rules.tree.receiver.cancellation) {  // Frames are whole: the rest is noise.
    for (std::int64_t index = 0; index < length.size(); ++index) {
      if (index % rules.frame_slots() != 0) length.masses[index] = 0;
    }
  }
  const auto per_contender = [&](const std::vector<double>& by_size) {
    return mean(roots_per_contender_, [&](std::int64_t size) { return by_size[size]; });
  };
  const auto per_tree = [&](Counted kind) {
    return std::max(
        0.0, mean(roots_per_tree_, [&](std::int64_t size) { return block_.nodes[size][kind]; }));
  };
  Series attempts{1};
  for (const auto& ending : block_.attempts.ending)
    attempts.masses.push_back(per_contender(ending));

  const double error = block_.error, outage = per_contender(block_.attempts.giving_up);
  require_close("the share that succeeds or gives up", success_ + outage, 1, error);
  Result result{checked_law("the delay", delay(unit_roots, job), cut, error),
                checked_law("the length", std::move(length), cut, error),
                checked_law("the attempts", std::move(attempts), 0, error),
                outage < 0.5 ? outage : 1 - success_,
                {per_tree(idle_nodes), per_tree(successful_nodes), per_tree(collided_nodes)}};
  require_close("the mean length", result.length.mean(),
                block_.slots(result.nodes.idle + result.nodes.successful + result.nodes.collided),
                error * static_cast<double>(rules.root_slots() + block_.period));
  return result;
}

}  // namespace mpcta::detail::subtrees
