#include "paper/theorems.hpp"

#include <cmath>
#include <stdexcept>

#include "counting/population.hpp"
#include "model/options.hpp"
#include "paper/chain.hpp"
#include "paper/levels.hpp"
#include "paper/offspring.hpp"

namespace mpcta::detail::paper {
namespace {

// What may be left out for a result within `error`.
struct Cuts {
  Cuts(std::int64_t contenders, double error)
      : levels(levels_needed(contenders, -error / 100)), floor(error * 1e-9) {}

  int levels;    // The paper's M.
  double floor;  // The largest single term.
};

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

void require_near(const char* what, double value, double expected, double allowed) {
  if (!(std::abs(value - expected) <= allowed)) {
    throw std::runtime_error(message("the paper's model failed its own check: ", what,
                                     " is off by ", value - expected, "; use method=\"exact\""));
  }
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

Laws by_markov_chain(int contenders, std::int64_t channels, Cuts cuts, bool partitions, Job& job) {
  const auto [levels, floor] = cuts;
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
    const double nodes = std::ldexp(1.0, level - 1);
    const double expected = nodes * Population::of(std::int64_t{contenders}).collided(nodes);
    require_near("the mean of a level's collisions", mean(collisions), expected,
                 1e-12 * expected + contenders * step.cut);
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

void require_size(std::int64_t contenders, bool partitions) {
  if (partitions && contenders > most_partitions) {
    refuse(Reason::past_limit, setting("contenders", contenders), " is past the limit of ",
           most_partitions, " for ", setting("transitions", "partitions"), way_out, "use ",
           setting("transitions", "closed-form"), ", which gives the same numbers");
  }
  if (contenders > most_contenders) {
    refuse(Reason::past_limit, setting("contenders", contenders), " is past the limit of ",
           most_contenders, " for the paper's model", way_out, "use ", setting("method", "exact"));
  }
}

}  // namespace

std::int64_t modelled_contenders(const Tree& tree) {
  validate(tree);
  const Part exact = setting("method", "exact");
  const auto* contenders = std::get_if<std::int64_t>(&tree.contenders);
  if (contenders == nullptr) {
    refuse(Reason::no_method, "the paper does not model a random number of contenders", way_out,
           "use ", exact);
  }
  require_supported(tree, "the paper", {"channels"}, way_out, "use ", exact);
  require_size(*contenders, false);
  return *contenders;
}

double rounding_error(std::int64_t contenders) {
  return contenders <= most_closed_form ? 1e-14 : 1e-13;
}

void check_analysis(const Tree& tree, double tolerance, bool partitions) {
  const std::int64_t contenders = modelled_contenders(tree);
  require_size(contenders, partitions);
  require_tolerance(tolerance);
  // Counting adds only positive terms, so its rounding is relative and a far tail keeps its digits.
  const double finest = contenders <= most_closed_form ? 1e-40 : rounding_error(contenders);
  if (contenders >= 2 && tolerance < finest) {
    refuse(Reason::past_limit, setting("tolerance", tolerance),
           " is finer than the paper's model reaches at ", setting("contenders", contenders),
           way_out, "use ", setting("tolerance", finest), " or more");
  }
}

Result analyze(const Tree& tree, double tolerance, bool partitions, const Execution& execution) {
  check_analysis(tree, tolerance, partitions);
  const auto contenders = std::get<std::int64_t>(tree.contenders);
  Job job(execution);
  if (contenders < 2) return {{0, {1}}, {1, {1}}, {1, {1}}};

  const double rounding = rounding_error(contenders);
  const double error = std::min(tolerance, rounding);
  const Cuts cuts(contenders, error);
  const Laws laws =
      tree.channels >= contenders && !partitions
          ? level_by_level(contenders, cuts.levels)
          : by_markov_chain(static_cast<int>(contenders), tree.channels, cuts, partitions, job);

  const auto checked = [&](const char* what, const Law& law) {
    require_near(what, mass(law.strip), 1, rounding);
    require_near("the mass left out", law.cut, 0, error / 10);
    return Distribution(law.strip.first, law.strip.values, error);
  };
  require_near("the mean length", mean(laws.length.strip), laws.mean_length,
               rounding * laws.length.strip.end());
  const Law attempts{shifted(success_level_law(contenders, cuts.levels)),
                     unfinished_at(contenders, cuts.levels)};
  return {checked("the mass of the delay", laws.delay),
          checked("the mass of the length", laws.length),
          checked("the mass of the attempts", attempts)};
}

double mean_delay(const Tree& tree, const Execution& execution) {
  const auto contenders = static_cast<int>(modelled_contenders(tree));
  Job job(execution);
  if (contenders < 2) return 0;
  const auto [levels, floor] = Cuts(contenders, rounding_error(contenders));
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
  const double floor = Cuts(contenders, rounding_error(contenders)).floor;
  SlotChain chain(channels, floor);
  for (const Step& step : transitions.first_levels(level - 1, floor, 1)) {
    chain.advance(step, job);
    job.advance();
  }
  return {chain.joint(), chain.cut()};
}

}  // namespace mpcta::detail::paper
