// The spectral engine: sums the descents over the contour, and turns their spectra into laws.
#include <algorithm>
#include <optional>
#include <utility>

#include "exact/checks.hpp"
#include "exact/engines.hpp"
#include "exact/spectral/descent.hpp"
#include "support/fourier.hpp"
#include "support/sum.hpp"

namespace mpcta::detail {
namespace {

// Along the contour, what a mode gives is a bump some twenty points wide. So every eighth point
// scouts with all modes. The gaps are then halved, and each new point follows only what its two
// neighbours found to matter.
constexpr std::size_t scout_spacing = 8;

Spectra sum_over_contour(const Plan& plan, Job& job) {
  const Levels& levels = plan.levels;
  const Contour contour(levels.population, levels.cut / 10, levels.last_load());
  const auto points = static_cast<std::size_t>(contour.size());
  const Generations real(levels, contour[0], nullptr);

  std::vector<std::optional<Spectra>> parts;
  std::vector<Workspace> workspaces(static_cast<std::size_t>(job.threads()),
                                    Workspace{Transition(Algebra(job.kernel()))});
  const auto visit = [&](std::size_t index, const std::vector<int>& last_level, int worker) {
    if (index >= points) return;
    const Generations generations(levels, contour[static_cast<std::int64_t>(index)], &real);
    if (generations.bound <= levels.cut / 10) return;
    parts[index] = descend(plan, generations, last_level, workspaces[worker], job);
    job.advance(0.025);
  };

  constexpr std::size_t scouts = 6;
  do {
    const std::size_t start = parts.size();
    parts.resize(start + scouts * scout_spacing);
    const auto scout = [&](std::size_t number, int worker) {
      visit(start + number * scout_spacing, plan.clock.last_level, worker);
    };
    job.parallel_for(scouts, scout, points > 1);
  } while (parts[parts.size() - scout_spacing]);

  for (std::size_t gap = scout_spacing / 2; gap > 0 && points > 1; gap /= 2) {
    const auto follow = [&](std::size_t number, int worker) {
      const std::size_t index = (2 * number + 1) * gap;
      const std::optional<Spectra>&before = parts[index - gap], &after = parts[index + gap];
      if (!before) return;
      // With no neighbour beyond, a bump could lie wholly past the last point that has run.
      std::vector<int> last_level = after ? after->last_level : plan.clock.last_level;
      for (std::size_t panel = 0; panel < last_level.size(); ++panel) {
        last_level[panel] = std::max(last_level[panel], before->last_level[panel]);
      }
      visit(index, last_level, worker);
    };
    job.parallel_for((parts.size() - scout_spacing) / (2 * gap), follow);
  }

  Spectra total(plan);
  for (auto part = parts.rbegin(); part != parts.rend(); ++part) {
    if (*part) total += **part;
  }
  return total;
}

Complex column_of(const Panel* panels, std::size_t column) {
  return lane_of(panels[column / lanes], column % lanes);
}

// Whether the modes at the rim of every band have died out.
bool has_enough_modes(const Plan& plan, const Spectra& spectra) {
  const double allowed = std::max(10 * plan.levels.cut, 5e-15);
  for (std::size_t number = 0; number < plan.clock.stages.size(); ++number) {
    const std::vector<std::size_t>& fringe = plan.clock.stages[number].fringe;
    for (std::size_t place = 0; place < fringe.size(); ++place) {
      // The lower half of the contour gives a mode the conjugate of what the upper gives its
      // mirror.
      const auto size_in = [&](const Panel* panels) {
        const Complex mirror = column_of(panels, fringe[fringe.size() - 1 - place]);
        return std::abs(column_of(panels, fringe[place]) + std::conj(mirror)) / 2;
      };
      const std::size_t start = number * plan.panels();
      double size = plan.leverage(number) *
                    (size_in(&spectra.edges[start]) + size_in(&spectra.unused[start]));
      if (number + 1 == plan.clock.stages.size()) size += size_in(spectra.length.data());
      if (size > allowed) return false;
    }
  }
  return true;
}

Series masses_of(const Plan& plan, const Stage& stage, const UnitRoots& roots, const Panel* panels,
                 Job& job) {
  std::vector<Mode> modes;
  modes.reserve(stage.columns.size());
  for (const std::size_t column : stage.columns) {
    modes.push_back({plan.clock.frequencies[column] / (plan.clock.period / stage.period),
                     column_of(panels, column)});
  }
  Series series = synthesize(modes, roots, stage.window.low, stage.window.size(), job);
  // Noise outside the window takes a little of the total with it. In the edges, that would tilt
  // every later plateau, so it is put back.
  Sum lacking;
  lacking += column_of(panels, plan.clock.zero_column).real();
  for (const double mass : series.masses) lacking += -mass;
  for (double& mass : series.masses) mass += lacking.value() / static_cast<double>(series.size());
  return series;
}

Laws laws_of(const Plan& plan, const Spectra& spectra, Job& job) {
  const Levels& levels = plan.levels;
  const std::vector<Stage>& stages = plan.clock.stages;
  Laws laws;
  double* delay = laws.delay.cover(0, levels.unit * stages.back().window.high + 2);
  Series unused;
  for (std::size_t number = 0; number < stages.size(); ++number) {
    const Stage& stage = stages[number];
    const UnitRoots roots(stage.period);
    const Series edges = masses_of(plan, stage, roots, &spectra.edges[number * plan.panels()], job);
    for (std::int64_t index = 0; index < edges.size(); ++index) {
      delay[levels.unit * (edges.first + index) + 1] += edges.masses[index];
    }
    if (levels.wastes_channels()) {
      unused.add(masses_of(plan, stage, roots, &spectra.unused[number * plan.panels()], job));
    }
    if (&stage == &stages.back()) {
      laws.length =
          masses_of(plan, stage, roots, spectra.length.data(), job).stretched(levels.unit, 1);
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
  const Spread spread = spread_of(levels);
  Plan plan{levels, make_grids(levels, spread, thinned, job), {}};
  plan.clock = make_clock(levels, plan.grids);
  const UnitRoots phases(plan.clock.period);

  // This ends at the latest when every mode is kept.
  for (double widening = 1.05;; widening *= 1.5) {
    choose_modes(plan.clock, levels, spread, widening);
    plan.quadratures.resize(plan.grids.size());
    job.parallel_for(plan.grids.size(), [&](std::size_t level, int /*worker*/) {
      plan.quadratures[level] = make_quadrature(levels, plan.grids[level], static_cast<int>(level),
                                                plan.clock, phases, job);
    });
    const Spectra spectra = sum_over_contour(plan, job);
    if (!has_enough_modes(plan, spectra)) continue;

    for (int level = 1; level < levels.count; ++level) {
      require_close("the share of one level's successes", spectra.shares[level],
                    levels.succeeding(level) / levels.success(), 100 * levels.cut + 2e-14);
    }
    return laws_of(plan, spectra, job);
  }
}

}  // namespace mpcta::detail
