// The limits of the exact method, and its choice of engine.
#include <mpcta/analyze.hpp>

#include <algorithm>
#include <utility>

#include "exact/checks.hpp"
#include "exact/engines.hpp"
#include "exact/subtrees/engine.hpp"
#include "support/options.hpp"

namespace mpcta {
namespace detail {
namespace {

constexpr double most_contenders = 1e7;
constexpr std::int64_t most_roots = 1'000'000'000;
constexpr double most_slots = 3e7;

// The positive engines reach the first tolerance, for small loads; the spectral ones the second.
constexpr double finest_tolerance = 1e-60;
constexpr double finest_spectral_tolerance = 1e-13;
constexpr double rounding = 5e-14;

void require_within_limits(const Levels& levels) {
  if (levels.population.mean > most_contenders) {
    refuse(setting("contenders", std::llround(levels.population.mean)),
           " is past the exact method's limit of ", std::llround(most_contenders),
           ": analyze a smaller tree");
  }
  if (levels.tree.roots > most_roots) {
    refuse(setting("roots", levels.tree.roots), " is past the exact method's limit of ",
           most_roots);
  }
  double nodes = 0;
  for (int level = 0; level + 1 < levels.count; ++level) {
    nodes += levels.collisions(level) * levels.branching();
  }
  const double slots = nodes / static_cast<double>(levels.tree.channels);
  if (slots > most_slots) {
    refuse(setting("contenders", std::llround(levels.population.mean)), " on ",
           setting("channels", levels.tree.channels), " take about ", std::llround(slots),
           " slots, past the exact method's limit of ", std::llround(most_slots),
           ": use more channels, less branching or fewer contenders");
  }
}

void require_reachable(const Population& population, double tolerance) {
  const bool small = population.mean <= 100 || (!population.poisson && population.devices <= 200);
  const double best = small ? finest_tolerance : finest_spectral_tolerance;
  if (tolerance < best) {
    refuse(setting("tolerance", tolerance), " cannot be met with ", population.mean, " contenders",
           way_out, "the best is ", setting("tolerance", best));
  }
}

bool needs_positive_engine(const Levels& levels, double tolerance) {
  if (tolerance < finest_spectral_tolerance) return true;
  // When nearly everyone runs out of attempts, a success leaves its node far emptier than usual.
  // The contour then magnifies rounding by e^(load^2 / 2M). Such a tree has under 20 last nodes.
  const double load = levels.last_load();
  return !levels.population.poisson && load > 1 &&
         load * load > 2 * static_cast<double>(levels.population.devices);
}

// Where the chain is the faster of the two.
bool is_tiny(const Levels& levels) {
  const Population& population = levels.population;
  const std::int64_t most_devices = levels.tree.branching == 2 ? 100 : 70;
  return population.mean <= 2 || (!population.poisson && population.devices <= most_devices);
}

Laws run(const std::string& engine, const Levels& levels, double tolerance, Job& job) {
  if (is_settled(levels)) return settled_laws(levels);
  const bool automatic = engine == "automatic";
  const bool positive = automatic ? needs_positive_engine(levels, tolerance) : engine == "chain";
  const bool depth_first = is_depth_first(levels.tree);
  if (depth_first) job.begin_part(0.1);
  Levels by_level = levels;
  by_level.tree.order = Order::breadth;
  Laws laws = positive || (automatic && is_tiny(levels))
                  ? chain_laws(by_level, job)
                  : spectral_laws(by_level, job, engine != "unthinned");
  // Depth-first order sends the same slots in another order, so the length stands.
  if (depth_first) {
    job.begin_part(0.9);
    laws.delay = {};  // It is as large as the one to come.
    laws.delay = positive ? convolved_depth_delay(levels, job) : spectral_depth_delay(levels, job);
  }
  return laws;
}

bool levels_support(const Tree& tree) {
  return !unsupported(tree, {"channels", "branching", "roots", "max_attempts", "order"}) &&
         tree.order != Order::queue && tree.roots <= tree.channels;
}

Result analyze_by_levels(const std::string& engine, const Tree& tree, double tolerance, Job& job) {
  // A few hundred truncations of `cut` each, at most, stay within a quarter of the tolerance.
  const double aim = std::clamp(tolerance, finest_tolerance, 1e-6);
  const Levels levels(tree, aim / 1000);
  require_within_limits(levels);
  require_reachable(levels.population, tolerance);

  Laws laws = run(engine, levels, tolerance, job);
  job.advance();
  const double error = std::min(aim, aim / 4 + rounding);
  Result result{checked_law("the delay", std::move(laws.delay), levels.cut, error),
                checked_law("the length", std::move(laws.length), levels.cut, error),
                checked_law("the attempts", attempts_law(levels), 0, error), outage(levels)};
  check_mean_length(levels, result.length);
  return result;
}

}  // namespace

void analyze_each(const Tree& rules, const std::vector<Load>& loads, double tolerance, Job& job,
                  const Keep& keep) {
  require_tolerance(tolerance);
  Tree tree = rules;
  for (const Load& load : loads) {
    tree.contenders = load;
    validate(tree);
  }
  if (!levels_support(rules)) return analyze_by_subtrees(rules, loads, tolerance, job, keep);
  for (std::size_t index = 0; index < loads.size(); ++index) {
    tree.contenders = loads[index];
    keep(index, analyze_by_levels("automatic", tree, tolerance, job));
  }
}

std::int64_t work_group(const Tree& tree, double tolerance) {
  return levels_support(tree) ? -1 : subtree_group(tree, tolerance);
}

Result analyze_with(const std::string& engine, const Tree& tree, double tolerance,
                    const Execution& execution) {
  validate(tree);
  require_tolerance(tolerance);
  Job job(execution);
  if (levels_support(tree) && engine != "subtrees") {
    return analyze_by_levels(engine, tree, tolerance, job);
  }
  Result result;
  analyze_by_subtrees(tree, {tree.contenders}, tolerance, job,
                      [&](std::size_t /*index*/, Result found) { result = std::move(found); });
  return result;
}

}  // namespace detail

Result analyze(const Tree& tree, double tolerance, const Execution& execution) {
  return detail::analyze_with("automatic", tree, tolerance, execution);
}

}  // namespace mpcta
