// The limits of the exact method, and its choice of engine.
#include <mpcta/analyze.hpp>

#include <algorithm>
#include <optional>
#include <utility>

#include "exact/checks.hpp"
#include "exact/engines.hpp"
#include "exact/subtrees/engine.hpp"
#include "exact/tasks.hpp"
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

// About the mean length.
double usual_slots(const Levels& levels) {
  double nodes = 0;
  for (int level = 0; level + 1 < levels.count; ++level) {
    nodes += levels.collisions(level) * levels.branching();
  }
  return nodes / static_cast<double>(levels.tree.channels) +
         static_cast<double>(levels.root_slots() - 1);
}

void require_within_limits(const Levels& levels) {
  const Part contenders = setting("contenders", std::llround(levels.population.mean));
  const Part roots = setting("roots", levels.tree.roots);
  if (levels.population.mean > most_contenders) {
    refuse(contenders, " is past the exact method's limit of ", std::llround(most_contenders),
           way_out, "analyze a smaller tree");
  }
  if (levels.tree.roots > most_roots) {
    refuse(roots, " is past the exact method's limit of ", most_roots, way_out, "use fewer roots");
  }
  if (const double slots = usual_slots(levels); slots > most_slots) {
    const bool wide = 2 * static_cast<double>(levels.root_slots()) > slots;
    refuse(wide ? roots : contenders, " on ", setting("channels", levels.tree.channels),
           " take about ", std::llround(slots), " slots, past the exact method's limit of ",
           std::llround(most_slots), way_out,
           wide ? "use more channels or fewer roots"
                : "use more channels, less branching or fewer contenders");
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
  // The contour then magnifies rounding by e^(excess^2 / 2M). Such a tree has few last nodes.
  const double excess = levels.last_load() - (levels.capacity() - 1);
  return !levels.population.poisson && excess > 1 &&
         excess * excess > 2 * static_cast<double>(levels.population.devices);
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

// The tree as the level engines know it, if they model it.
std::optional<Tree> by_levels(Tree tree) {
  // A queue never mixes levels in a slot where a slot holds one node, one frame or a whole level.
  const bool unmixed = tree.channels == 1 || tree.channels == unlimited ||
                       (tree.channels == tree.branching && tree.roots == 1);
  if (tree.order == Order::queue && unmixed) tree.order = Order::breadth;
  if (tree.order == Order::queue ||
      unsupported(tree, {"channels", "branching", "roots", "max_attempts", "order", "capacity"})) {
    return std::nullopt;
  }
  return tree;
}

double aim_of(double tolerance) { return std::clamp(tolerance, finest_tolerance, 1e-6); }

Levels checked_levels(const Tree& tree, double tolerance) {
  // A few hundred truncations of `cut` each, at most, stay within a quarter of the tolerance.
  const Levels levels(tree, aim_of(tolerance) / 1000);
  require_within_limits(levels);
  require_reachable(levels.population, tolerance);
  return levels;
}

Result result_of(const Levels& levels, Laws laws, double tolerance, Job& job) {
  if (!is_depth_first(levels.tree)) spread_roots(levels, laws.delay);
  laws.length.first += levels.root_slots() - 1;
  job.advance();
  const double aim = aim_of(tolerance), error = std::min(aim, aim / 4 + rounding);
  Result result{checked_law("the delay", std::move(laws.delay), levels.cut, error),
                checked_law("the length", std::move(laws.length), levels.cut, error),
                checked_law("the attempts", attempts_law(levels), 0, error), outage(levels),
                node_counts(levels)};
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
  std::optional<Tree> plain = by_levels(rules);
  if (!plain) return analyze_by_subtrees(rules, loads, tolerance, job, keep);
  std::vector<Task> tasks;
  for (std::size_t index = 0; index < loads.size(); ++index) {
    plain->contenders = loads[index];
    const Levels levels = checked_levels(*plain, tolerance);
    tasks.push_back(
        {usual_slots(levels), [=](Job& own, const Keep& done) {
           done(index, result_of(levels, run("automatic", levels, tolerance, own), tolerance, own));
         }});
  }
  run_tasks(tasks, job, keep);
}

std::int64_t work_group(const Tree& tree, double tolerance) {
  return by_levels(tree) ? -1 : subtree_group(tree, tolerance);
}

Result analyze_with(const std::string& engine, const Tree& tree, double tolerance,
                    const Execution& execution) {
  validate(tree);
  require_tolerance(tolerance);
  Job job(execution);
  if (const std::optional<Tree> plain = by_levels(tree); plain && engine != "subtrees") {
    const Levels levels = checked_levels(*plain, tolerance);
    return result_of(levels, run(engine, levels, tolerance, job), tolerance, job);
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
