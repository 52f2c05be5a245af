// docs/methods/exact.md, "S is carried as Fourier modes".
// Which points of the contour are run, and with which modes.
#include <algorithm>

#include "exact/spectral/point.hpp"

namespace mpcta::detail {
namespace {

// Along the contour, what a mode gives is a bump some twenty points wide, so it cannot hide between
// every eighth point. Those run all modes. The gaps are then halved, and each new point runs only
// what its two neighbours needed.
constexpr std::size_t spacing = 8;
constexpr double usual_points = 40;  // That matter; only the progress bar relies on it.

}  // namespace

Points run_contour(const Plan& plan, const Contour& contour, Job& job) {
  const Levels& levels = plan.levels;
  const auto points = static_cast<std::size_t>(contour.size());
  const PoissonLevels real(levels, contour[0], nullptr);

  Points parts;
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

  return parts;
}

}  // namespace mpcta::detail
