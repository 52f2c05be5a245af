// docs/exact.md, "The spectral engine".
// Sums the transforms over the contour, widens the bands until they suffice, and makes the laws.
#include <algorithm>
#include <optional>
#include <utility>

#include "exact/checks.hpp"
#include "exact/engines.hpp"
#include "exact/spectral/point.hpp"
#include "support/fourier.hpp"
#include "support/options.hpp"
#include "support/sum.hpp"

namespace mpcta::detail {
namespace {

// Along the contour, what a mode gives is a bump some twenty points wide, so it cannot hide between
// every eighth point. Those run all modes. The gaps are then halved, and each new point runs only
// what its two neighbours needed.
constexpr std::size_t spacing = 8;
constexpr double usual_points = 40;  // That matter; only the progress bar relies on it.

// An outermost mode has died out below ten cuts, or below the rounding of a sum over the contour.
constexpr double mode_rounding = 5e-15;
// A level's share is off by a cut for each window and level at most, and by its own rounding.
constexpr double share_cuts = 100;
constexpr double share_rounding = 2e-14;

// The first bands are a little wider than the estimate, which spares most trees a second pass.
constexpr double first_widening = 1.05;
constexpr double further_widening = 1.5;

Transforms sum_over_contour(const Plan& plan, Job& job) {
  const Levels& levels = plan.levels;
  const Contour contour(levels.population, levels.cut / 10, levels.last_load());
  const auto points = static_cast<std::size_t>(contour.size());
  const PoissonLevels real(levels, contour[0], nullptr);

  std::vector<std::optional<Transforms>> parts;
  std::vector<Workspace> workspaces(static_cast<std::size_t>(job.threads()),
                                    Workspace{Transition(Algebra(job.kernel()))});
  const auto visit = [&](std::size_t index, const std::vector<int>& last_level, int worker) {
    if (index >= points) return;
    const PoissonLevels poisson(levels, contour[static_cast<std::int64_t>(index)], &real);
    if (poisson.bound <= levels.cut / 10) return;
    parts[index] = run_point(plan, poisson, last_level, workspaces[worker], job);
    job.advance(1 / usual_points);
  };

  constexpr std::size_t batch = 6;  // Reaches past the usual points in one go.
  do {
    const std::size_t start = parts.size();
    parts.resize(start + batch * spacing);
    const auto with_all_modes = [&](std::size_t number, int worker) {
      visit(start + number * spacing, plan.modes.last_level, worker);
    };
    job.parallel_for(batch, with_all_modes, points > 1);
  } while (parts[parts.size() - spacing]);

  for (std::size_t gap = spacing / 2; gap > 0 && points > 1; gap /= 2) {
    const auto between = [&](std::size_t number, int worker) {
      const std::size_t index = (2 * number + 1) * gap;
      const std::optional<Transforms>&before = parts[index - gap], &after = parts[index + gap];
      if (!before) return;
      // With no neighbour beyond, a bump could lie wholly past the last point that has run.
      std::vector<int> last_level = after ? after->last_level : plan.modes.last_level;
      for (std::size_t panel = 0; panel < last_level.size(); ++panel) {
        last_level[panel] = std::max(last_level[panel], before->last_level[panel]);
      }
      visit(index, last_level, worker);
    };
    job.parallel_for((parts.size() - spacing) / (2 * gap), between);
  }

  Transforms total(plan);
  for (auto part = parts.rbegin(); part != parts.rend(); ++part) {
    if (*part) total += **part;
  }
  return total;
}

Complex column_of(const Panel* panels, std::size_t column) {
  return lane_of(panels[column / lanes], column % lanes);
}

// Whether the outermost modes of every band have died out.
bool has_enough_modes(const Plan& plan, const Transforms& transforms) {
  const double allowed = std::max(10 * plan.levels.cut, mode_rounding);
  for (std::size_t number = 0; number < plan.modes.windows.size(); ++number) {
    const std::vector<std::size_t>& outermost = plan.modes.windows[number].outermost;
    for (std::size_t place = 0; place < outermost.size(); ++place) {
      // The lower half of the contour gives a mode the conjugate of what the upper gives its
      // mirror.
      const auto size_in = [&](const Panel* panels) {
        const Complex mirror = column_of(panels, outermost[outermost.size() - 1 - place]);
        return std::abs(column_of(panels, outermost[place]) + std::conj(mirror)) / 2;
      };
      const std::size_t start = number * plan.panels();
      double size = plan.cdf_gain(number) *
                    (size_in(&transforms.rises[start]) + size_in(&transforms.unused[start]));
      if (number + 1 == plan.modes.windows.size()) size += size_in(transforms.length.data());
      if (size > allowed) return false;
    }
  }
  return true;
}

// From the modes of one window back to its masses.
Series masses_of(const Plan& plan, const SlotWindow& window, const UnitRoots& roots,
                 const Panel* panels, Job& job) {
  std::vector<Mode> modes;
  modes.reserve(window.columns.size());
  for (const std::size_t column : window.columns) {
    modes.push_back({plan.modes.frequencies[column] / (plan.modes.period / window.period),
                     column_of(panels, column)});
  }
  Series series = synthesize(modes, roots, window.range.low, window.range.size(), job);
  // Noise outside the window takes a little of the total with it. In the rises, that would tilt
  // every later plateau, so it is put back.
  Sum lacking;
  lacking += column_of(panels, plan.modes.zero_column).real();
  for (const double mass : series.masses) lacking += -mass;
  for (double& mass : series.masses) mass += lacking.value() / static_cast<double>(series.size());
  return series;
}

// Adds up the rises into plateaus, and takes the unused channels off them.
Laws laws_of(const Plan& plan, const Transforms& transforms, Job& job) {
  const Levels& levels = plan.levels;
  const std::vector<SlotWindow>& windows = plan.modes.windows;
  Laws laws;
  double* delay = laws.delay.cover(0, levels.unit * windows.back().range.high + 2);
  Series unused;
  for (std::size_t number = 0; number < windows.size(); ++number) {
    const SlotWindow& window = windows[number];
    const UnitRoots roots(window.period);
    const Series rises =
        masses_of(plan, window, roots, &transforms.rises[number * plan.panels()], job);
    for (std::int64_t index = 0; index < rises.size(); ++index) {
      delay[levels.unit * (rises.first + index) + 1] += rises.masses[index];
    }
    if (levels.wastes_channels()) {
      unused.add(masses_of(plan, window, roots, &transforms.unused[number * plan.panels()], job));
    }
    if (&window == &windows.back()) {
      laws.length =
          masses_of(plan, window, roots, transforms.length.data(), job).stretched(levels.unit, 1);
    }
  }
  Sum height;
  for (double& mass : laws.delay.masses) mass = (height += mass).value();
  laws.delay.add(unused, -1);
  laws.delay.masses[0] = levels.succeeding(0) / levels.success();
  return laws;
}

}  // namespace

Laws spectral_laws(const Levels& levels, Job& job, bool thinned) {
  require_supported(levels.tree, "the spectral engine",
                    {"channels", "branching", "roots", "max_attempts", "capacity"});
  const Variances variances = variances_of(levels);
  Plan plan{levels, make_grids(levels, variances, thinned, job), {}};
  plan.modes = make_windows(levels, plan.grids);
  const UnitRoots phases(plan.modes.period);

  // This ends at the latest when every mode is kept.
  for (double widening = first_widening;; widening *= further_widening) {
    choose_modes(plan.modes, levels, variances, widening);
    plan.row_weights.resize(plan.grids.size());
    job.parallel_for(plan.grids.size(), [&](std::size_t level, int /*worker*/) {
      plan.row_weights[level] = make_row_weights(levels, plan.grids[level], static_cast<int>(level),
                                                 plan.modes, phases, job);
    });
    const Transforms transforms = sum_over_contour(plan, job);
    if (!has_enough_modes(plan, transforms)) continue;

    for (int level = 1; level < levels.count; ++level) {
      require_close("the share of one level's successes", transforms.shares[level],
                    levels.succeeding(level) / levels.success(),
                    share_cuts * levels.cut + share_rounding);
    }
    return laws_of(plan, transforms, job);
  }
}

}  // namespace mpcta::detail
