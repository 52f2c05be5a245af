// The limits of the exact method, and the way from loads to checked results.
#include <mpcta/analyze.hpp>

#include <algorithm>
#include <map>
#include <optional>
#include <utility>

#include "exact/checks.hpp"
#include "exact/choice.hpp"
#include "exact/engines.hpp"
#include "exact/subtrees/engine.hpp"
#include "exact/tasks.hpp"
#include "model/options.hpp"

namespace mpcta {
namespace detail {
namespace {

constexpr double most_contenders = 1e7;
constexpr std::int64_t most_roots = 1'000'000'000;
constexpr double most_slots = 3e7;

constexpr double finest_tolerance = 1e-60;  // Of the positive engines, for small loads.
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
    refuse(Reason::past_limit, contenders, " is past the exact method's limit of ",
           std::llround(most_contenders), way_out, "analyze a smaller tree");
  }
  if (levels.tree.roots > most_roots) {
    refuse(Reason::past_limit, roots, " is past the exact method's limit of ", most_roots, way_out,
           "use fewer roots");
  }
  if (const double slots = usual_slots(levels); slots > most_slots) {
    const bool wide = 2 * static_cast<double>(levels.root_slots()) > slots;
    refuse(Reason::past_limit, wide ? roots : contenders, " on ",
           setting("channels", levels.tree.channels), " take about ", std::llround(slots),
           " slots, past the exact method's limit of ", std::llround(most_slots), way_out,
           wide ? "use more channels or fewer roots"
                : "use more channels, less branching or fewer contenders");
  }
}

void require_reachable(const Population& population, double tolerance) {
  const bool small = population.mean <= 100 || (!population.poisson && population.devices <= 200);
  const double best = small ? finest_tolerance : finest_spectral_tolerance;
  if (tolerance < best) {
    refuse(Reason::past_limit, setting("tolerance", tolerance), " cannot be met with ",
           population.mean, " contenders", way_out, "the best is ", setting("tolerance", best));
  }
}

// The tree as the level engines know it, if they model it.
std::optional<Tree> by_levels(Tree tree) {
  tree.order = order_in_effect(tree);
  if (tree.order == Order::queue || !is_plain(tree)) return std::nullopt;
  return tree;
}

double aim_of(double tolerance) { return std::clamp(tolerance, finest_tolerance, 1e-6); }

// A few hundred truncations of a cut each, at most, stay within a quarter of the tolerance.
double cut_of(double tolerance) { return aim_of(tolerance) / 1000; }

Levels checked_levels(const Tree& tree, double tolerance) {
  const Levels levels(tree, cut_of(tolerance));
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

// Loads that share their work, each with its index.
struct Group {
  Levels block;
  std::vector<std::pair<std::size_t, std::int64_t>> devices = {};

  void analyze(const std::string& engine, double tolerance, Job& job, const Keep& keep) const {
    const ForBlock<Laws> laws = chosen_engine(engine, block, tolerance, job);
    for (const auto& [index, count] : devices) {
      const Levels levels = count == block.population.devices ? block : block.with(count);
      keep(index, result_of(levels, laws(levels), tolerance, job));
    }
  }
};

// Refuses any load that is past a limit before the work on the others begins.
std::vector<Group> groups_of(Tree tree, const std::vector<Load>& loads, double tolerance,
                             Job& job) {
  std::vector<Group> groups;
  std::map<std::int64_t, std::size_t> places;  // By the first load of a block.
  for (std::size_t index = 0; index < loads.size(); ++index) {
    tree.contenders = loads[index];
    const Levels levels = checked_levels(tree, tolerance);
    const std::optional<Levels> block = block_of(levels, tolerance);
    std::size_t place = groups.size();
    if (block) place = places.try_emplace(block->fewest.devices, place).first->second;
    if (place == groups.size()) groups.push_back({block.value_or(levels)});
    groups[place].devices.emplace_back(index, levels.population.devices);
    job.advance();
  }
  return groups;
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
  const std::optional<Tree> plain = by_levels(rules);
  if (!plain) return analyze_by_subtrees(rules, loads, tolerance, job, keep);
  const std::vector<Group> groups = groups_of(*plain, loads, tolerance, job);
  std::vector<Task> tasks;
  tasks.reserve(groups.size());
  for (const Group& group : groups) {
    tasks.push_back(
        {usual_slots(group.block) * static_cast<double>(group.devices.size()),
         [&](Job& own, const Keep& done) { group.analyze("automatic", tolerance, own, done); }});
  }
  run_tasks(tasks, job, keep);
}

void check_analysis(const Tree& tree, double tolerance, Job& job) {
  validate(tree);
  require_tolerance(tolerance);
  const std::optional<Tree> plain = by_levels(tree);
  plain ? static_cast<void>(checked_levels(*plain, tolerance))
        : check_subtrees(tree, tolerance, job);
}

std::int64_t work_group(const Tree& tree, double tolerance) {
  const std::optional<Tree> plain = by_levels(tree);
  if (!plain) return subtree_group(tree, tolerance);
  if (!(tolerance > 0)) return -1;
  const std::optional<Levels> block = block_of({*plain, cut_of(tolerance)}, tolerance);
  return block ? block->fewest.devices : -1;
}

Result analyze_with(const std::string& engine, const Tree& tree, double tolerance,
                    const Execution& execution) {
  validate(tree);
  require_tolerance(tolerance);
  Job job(execution);
  Result result;
  const Keep keep = [&](std::size_t /*index*/, Result found) { result = std::move(found); };
  if (const std::optional<Tree> plain = by_levels(tree); plain && engine != "subtrees") {
    groups_of(*plain, {tree.contenders}, tolerance, job)[0].analyze(engine, tolerance, job, keep);
  } else {
    analyze_by_subtrees(tree, {tree.contenders}, tolerance, job, keep);
  }
  return result;
}

}  // namespace detail

Result analyze(const Tree& tree, double tolerance, const Execution& execution) {
  return detail::analyze_with("automatic", tree, tolerance, execution);
}

}  // namespace mpcta
