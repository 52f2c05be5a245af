// docs/methods/exact.md, "The spectral engine".
// Sums the transforms over the contour, widens the bands until they suffice, and makes the laws.
#include <algorithm>
#include <deque>
#include <memory>
#include <utility>

#include "exact/checks.hpp"
#include "exact/engines.hpp"
#include "exact/spectral/point.hpp"
#include "model/options.hpp"
#include "support/fourier.hpp"
#include "support/sum.hpp"

namespace mpcta::detail {
namespace {

// An outermost mode has died out below ten cuts, or below the rounding of a sum over the contour.
constexpr double mode_rounding = 5e-15;
// A level's share is off by a cut for each window and level at most, and by its own rounding.
constexpr double share_cuts = 100;
constexpr double share_rounding = 2e-14, plateau_rounding = 5e-14;

// The first bands are a little wider than the estimate, which spares most trees a second pass.
constexpr double first_widening = 1.05;
constexpr double further_widening = 1.5;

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
      double size = 0;
      for (std::size_t sum = 0; sum < plan.modes.sums.size(); ++sum) {
        if (plan.modes.sums[sum].window != number) continue;
        size += size_in(&transforms.rises[sum * plan.panels()]);
        if (!transforms.unused.empty()) size += size_in(&transforms.unused[sum * plan.panels()]);
      }
      size *= plan.cdf_gain(number);
      for (std::size_t level = 0; number + 1 == plan.modes.windows.size() && level < plan.lengths();
           ++level) {
        size += size_in(&transforms.length[level * plan.panels()]);
      }
      if (size > allowed) return false;
    }
  }
  return true;
}

// Spreads evenly what `series` lacks of this `total`, and returns that.
double restore_total(Series& series, double total) {
  Sum lacking;
  lacking += total;
  for (const double mass : series.masses) lacking += -mass;
  for (double& mass : series.masses) mass += lacking.value() / static_cast<double>(series.size());
  return lacking.value();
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
  restore_total(series, column_of(panels, plan.modes.zero_column).real());
  return series;
}

// Adds up the rises into plateaus, and takes the unused channels off them.
Laws laws_of(const Levels& levels, const Plan& plan, const std::vector<UnitRoots>& window_roots,
             const Transforms& transforms, Job& job) {
  const std::vector<SlotWindow>& windows = plan.modes.windows;
  Laws laws;
  for (std::size_t level = 0; level < plan.lengths(); ++level) {
    const Panel* const panels = &transforms.length[level * plan.panels()];
    if (level > 0 && magnitude(panels, plan.panels()) == 0) continue;
    laws.length.add(masses_of(plan, windows.back(), window_roots.back(), panels, job)
                        .stretched(levels.unit, 1 + levels.waited(static_cast<int>(level))));
  }
  if (is_depth_first(levels.tree)) return laws;

  // Levels that have waited differently are summed apart, so that no rounding outlasts a wait.
  const std::vector<LevelSum>& sums = plan.modes.sums;
  for (std::size_t first = 0, end = 0; first < sums.size(); first = end) {
    while (end < sums.size() && sums[end].waited == sums[first].waited) ++end;
    // A slot comes before the first plateau, and the last one falls a slot after the greatest S.
    const std::int64_t low = windows[sums[first].window].range.low;
    Series plateaus, unused;
    double* const heights = plateaus.cover(
        levels.unit * low, levels.unit * (windows[sums[end - 1].window].range.high - low) + 2);
    for (std::size_t sum = first; sum < end; ++sum) {
      const auto masses = [&, window = sums[sum].window](const Panels& panels) {
        return masses_of(plan, windows[window], window_roots[window], &panels[sum * plan.panels()],
                         job);
      };
      const Series rises = masses(transforms.rises);
      for (std::int64_t index = 0; index < rises.size(); ++index) {
        heights[levels.unit * (rises.first + index - low) + 1] += rises.masses[index];
      }
      if (levels.wastes_channels()) unused.add(masses(transforms.unused));
    }
    Sum height;
    for (double& mass : plateaus.masses) mass = (height += mass).value();
    plateaus.add(unused, -1);
    if (sums[first].waited == 0) {
      laws.delay = std::move(plateaus);
    } else {
      if (first == 0)
        laws.delay.cover(0, levels.unit * windows.back().range.high + 2 + sums.back().waited);
      const auto level = static_cast<int>(sums[first].waited / levels.tree.feedback_delay);
      const double share = levels.succeeding(level) / levels.success();
      require_close("the successes of one level", restore_total(plateaus, share), 0,
                    share_cuts * levels.cut + plateau_rounding);
      laws.delay.add(plateaus, 1, sums[first].waited);
    }
  }
  laws.delay.masses[0] = levels.succeeding(0) / levels.success();
  return laws;
}

class Spectral {
 public:
  Spectral(const Levels& block, Job& job, bool thinned)
      : block_(block),
        job_(job),
        variances_(variances_of(block)),
        grids_(make_grids(block, variances_, thinned, job)),
        windows_(make_windows(block, grids_)),
        // A tenth of the cut, as for each point that is dropped.
        contour_(block.population, block.cut / 10, block.contour_bias()) {
    for (const SlotWindow& window : windows_.windows) window_roots_.emplace_back(window.period);
  }

  // Each load takes the first pass whose bands suffice for it: at the latest, that of all modes.
  Laws laws(const Levels& levels) {
    for (std::size_t number = 0;; ++number) {
      if (number == passes_.size()) add_pass();
      const Pass& pass = passes_[number];
      const Transforms transforms = sum_over_contour(pass, levels);
      if (!has_enough_modes(pass.plan, transforms)) continue;

      for (int level = 1; level < levels.count; ++level) {
        require_close("the share of one level's successes", transforms.shares[level].real(),
                      levels.succeeding(level) / levels.success(),
                      share_cuts * levels.cut + share_rounding);
      }
      return laws_of(levels, pass.plan, window_roots_, transforms, job_);
    }
  }

 private:
  // The whole contour, with bands of one width.
  struct Pass {
    Plan plan;
    Points points;
  };

  void add_pass() {
    Plan plan{block_, grids_, windows_};
    choose_modes(plan.modes, block_, variances_, widening_);
    widening_ *= further_widening;
    const UnitRoots phases(plan.modes.period);
    plan.row_weights.resize(grids_.size());
    job_.parallel_for(grids_.size(), [&](std::size_t level, int /*worker*/) {
      plan.row_weights[level] = make_row_weights(block_, grids_[level], static_cast<int>(level),
                                                 plan.modes, phases, job_);
    });
    Points points = run_contour(plan, contour_, job_);
    plan.row_weights.clear();
    passes_.push_back({std::move(plan), std::move(points)});
  }

  // The transforms of one load N of the block. `shifts` turn the weights M! z^-M into N! z^-N, and
  // `scale` divides by the successes of N in place of M's. It goes from the far points inwards, so
  // that the small terms are added first.
  Transforms sum_over_contour(const Pass& pass, const Levels& levels) const {
    const std::vector<Complex> shifts =
        contour_.shifts(levels.population.devices - block_.population.devices, pass.points.size());
    const double scale = block_.successes() / levels.successes();
    Transforms total(pass.plan);
    for (std::size_t index = pass.points.size(); index-- > 0;) {
      if (const auto& point = pass.points[index])
        total.add_point(pass.plan, *point, shifts[index], scale);
    }
    return total;
  }

  const Levels& block_;
  Job& job_;
  Variances variances_;
  std::vector<Grid> grids_;
  Modes windows_;
  Contour contour_;
  std::vector<UnitRoots> window_roots_;
  double widening_ = first_widening;
  std::deque<Pass> passes_;
};

}  // namespace

ForBlock<Laws> spectral_laws(const Levels& block, Job& job, bool thinned) {
  require_supported(
      block.tree, "the spectral engine",
      {"channels", "branching", "roots", "max_attempts", "order", "capacity", "feedback_delay"});
  return [engine = std::make_shared<Spectral>(block, job, thinned)](const Levels& levels) {
    return engine->laws(levels);
  };
}

}  // namespace mpcta::detail
