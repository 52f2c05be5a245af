#include "paper/theorems.hpp"

#include <cmath>
#include <stdexcept>

#include "paper/chain.hpp"
#include "paper/levels.hpp"
#include "paper/offspring.hpp"
#include "support/refuse.hpp"

namespace mpcta::detail::paper {
namespace {

// The share of all trees that may go beyond the last level, and the probability up to which single
// terms are left out. Both are lost in the rounding.
constexpr double unfinished = 1e-16;
constexpr double floor = 1e-23;

constexpr double closed_form_rounding = 1e-14;

// A law, and a bound on what leaving terms out has done to its cdf.
struct Law {
  Strip strip;
  double cut = 0;
};

struct Laws {
  Law delay, length;
  double mean_length = 0;  // From the levels one by one, without the Markov approximation.
};

double unfinished_at(std::int64_t contenders, int level) {
  return -std::expm1(log_finished(contenders, level));
}

Strip shifted(Strip strip) {
  ++strip.first;
  return strip;
}

double mean_slots(const Strip& collisions, std::int64_t channels) {
  Sum sum;
  for (int x = collisions.first; x < collisions.end(); ++x) {
    sum += slots_after(x, channels) * collisions[x];
  }
  return sum.value();
}

// P(X > 0), with its digits when it is small.
double any_collision(Strip collisions) {
  if (collisions.holds(0)) collisions[0] = 0;
  return mass(collisions);
}

// Where every level fits in one slot, the delay is the level of success.
Laws level_by_level(std::int64_t contenders, int levels) {
  const double cut = unfinished_at(contenders, levels);
  Laws laws{{success_level_law(contenders, levels), cut},
            {shifted(last_level_law(contenders, levels)), cut},
            1};
  for (int level = 0; level < levels; ++level) laws.mean_length += unfinished_at(contenders, level);
  return laws;
}

Laws by_markov_chain(int contenders, std::int64_t channels, int levels, bool partitions, Job& job) {
  const double table_share = partitions ? 0.98 : 0, step_share = (1 - table_share) / 2;
  const std::vector<Step> steps =
      Transitions(contenders, partitions, job, table_share).first_levels(levels, floor, step_share);
  const Strip success = success_level_law(contenders, levels);
  SlotChain chain(channels, floor);
  Laws laws;
  laws.mean_length = 1;
  for (int level = 1; level <= levels; ++level) {
    const Step& step = steps[level - 1];
    const Strip collisions = marginal(step.joint);
    // Someone succeeds at this level only if the tree reaches it, so the weight is at most 1.
    const double weight = success[level] / any_collision(collisions);
    add(laws.delay.strip, chain.success_slots(collisions), weight);
    laws.delay.cut += weight * (chain.cut() + 2 * step.cut);
    laws.mean_length += mean_slots(collisions, channels);
    chain.advance(step, job);
    job.advance(step_share * share_of_level(contenders, level - 1));
  }
  laws.length = {shifted(chain.joint()[0]), chain.cut() + unfinished_at(contenders, levels)};
  laws.delay.cut += unfinished_at(contenders, levels);
  return laws;
}

void require_near(const char* what, double value, double expected, double allowed) {
  if (!(std::abs(value - expected) <= allowed)) {
    throw std::runtime_error(message("the paper's model failed its own check: ", what,
                                     " is off by ", value - expected, "; use method=\"exact\""));
  }
}

// Half of `error` is there for rounding, and the rest for what was left out.
Distribution checked(const char* what, const Law& law, double error) {
  require_near(what, mass(law.strip), 1, error);
  require_near("the mass left out", law.cut, 0, error / 2);
  return {law.strip.first, law.strip.values, error};
}

void require_size(std::int64_t contenders, bool partitions) {
  if (partitions && contenders > most_partitions) {
    refuse("contenders=", contenders, " is past the limit of ", most_partitions,
           " for transitions=\"partitions\": use \"closed-form\", which gives the same numbers");
  }
  if (contenders > most_contenders) {
    refuse("contenders=", contenders, " is past the limit of ", most_contenders,
           " for the paper's model: use method=\"exact\"");
  }
}

}  // namespace

std::int64_t modelled_contenders(const Tree& tree) {
  validate(tree);
  const auto not_modelled = [](const auto&... option) {
    refuse("the paper does not model ", option..., ": use method=\"exact\"");
  };
  const auto* contenders = std::get_if<std::int64_t>(&tree.contenders);
  if (contenders == nullptr) not_modelled("a random number of contenders");
  if (tree.branching != 2) not_modelled("branching=", tree.branching);
  if (tree.roots != 1) not_modelled("roots=", tree.roots);
  if (tree.max_attempts != unlimited) not_modelled("max_attempts=", tree.max_attempts);
  if (tree.order != Order::breadth) not_modelled("order=\"depth\"");
  require_size(*contenders, false);
  return *contenders;
}

double rounding_error(std::int64_t contenders) {
  return contenders <= most_closed_form ? closed_form_rounding : 1e-13;
}

Result analyze(const Tree& tree, double tolerance, bool partitions, const Execution& execution) {
  const std::int64_t contenders = modelled_contenders(tree);
  require_size(contenders, partitions);
  require_tolerance(tolerance);
  Job job(execution);
  if (contenders < 2) return {{0, {1}}, {1, {1}}, {1, {1}}};

  const double error = rounding_error(contenders);
  if (tolerance < error) {
    refuse("tolerance=", tolerance,
           " is finer than the paper's model reaches at contenders=", contenders,
           ": use tolerance=", error, " or more, or method=\"exact\"");
  }
  const int levels = levels_needed(contenders, -unfinished);
  const Laws laws =
      tree.channels >= contenders && !partitions
          ? level_by_level(contenders, levels)
          : by_markov_chain(static_cast<int>(contenders), tree.channels, levels, partitions, job);

  require_near("the mean length", mean(laws.length.strip), laws.mean_length,
               error * laws.length.strip.end());
  const Law attempts{shifted(success_level_law(contenders, levels)), unfinished};
  return {checked("the mass of the delay", laws.delay, error),
          checked("the mass of the length", laws.length, error),
          checked("the mass of the attempts", attempts, error)};
}

double mean_delay(const Tree& tree, const Execution& execution) {
  const auto contenders = static_cast<int>(modelled_contenders(tree));
  Job job(execution);
  if (contenders < 2) return 0;
  const int levels = levels_needed(contenders, -unfinished);
  const Strip success = success_level_law(contenders, levels);
  const std::vector<Step> steps =
      Transitions(contenders, false, job, 0).first_levels(levels, floor, 1);
  const auto channels = static_cast<double>(tree.channels);

  Sum delay, elapsed;
  for (int level = 1; level <= levels; ++level) {
    const Strip collisions = marginal(steps[level - 1].joint);
    Sum position;  // Of the slot that holds a node drawn from the level (`ybicarbonato_`).
    for (int x = std::max(collisions.first, 1); x < collisions.end(); ++x) {
      const double t = slots_after(x, tree.channels);
      position += collisions[x] * (t - channels * t * (t - 1) / (4 * x));
    }
    delay += success[level] * (elapsed.value() + position.value() / any_collision(collisions));
    elapsed += mean_slots(collisions, tree.channels);
  }
  return delay.value();
}

double sequence_probability(int contenders, std::int64_t channels, const std::vector<int>& slots,
                            Job& job) {
  const int levels = static_cast<int>(slots.size());
  const std::vector<Step> steps =
      Transitions(contenders, false, job, 0).first_levels(levels - 1, 0, 1);
  double probability = slots[0] == slots_after(1, channels) ? 1 : 0;
  for (int level = 1; level < levels; ++level) {
    const int now = slots[level - 1], next = slots[level];
    const Band joint = to_slots(steps[level - 1].joint, channels);
    if (!joint.holds(now) || !joint[now].holds(next)) return 0;
    probability *= joint[now][next] / mass(joint[now]);
  }
  return probability;
}

Step slots_and_elapsed(int contenders, std::int64_t channels, int level, Job& job) {
  const Transitions transitions(contenders, false, job, 0);
  SlotChain chain(channels, floor);
  for (const Step& step : transitions.first_levels(level - 1, floor, 1)) {
    chain.advance(step, job);
    job.advance();
  }
  return {chain.joint(), chain.cut()};
}

}  // namespace mpcta::detail::paper
