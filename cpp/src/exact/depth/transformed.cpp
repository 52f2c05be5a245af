// docs/exact.md, "Pieces".
// The depth-first delay at any load, from its transform.
//
// The law is rough near slot 0 and smooth far out, so it is taken in pieces. Piece k holds the
// contenders whose first k choices were the first child, and whose next was not. They wait for a
// whole subtree of level k + 1, whose spread wipes out all but the piece's lowest modes. The last
// piece is a small subtree, with all its modes.
#include <algorithm>
#include <utility>

#include "counting/occupancy.hpp"
#include "exact/depth/recursion.hpp"
#include "exact/engines.hpp"
#include "support/fourier.hpp"
#include "support/options.hpp"

namespace mpcta::detail {
namespace {

struct Point {
  Complex weight;  // Of a quantity under the Poisson load.
  double shrink;   // Re z - |z|.
  std::vector<Occupancy> occupancy;
};

class Pieces {
 public:
  Pieces(const Levels& levels, Job& job) : levels_(levels), job_(job) {
    const double negligible = levels.cut / 100;
    const Contour contour(levels.others, negligible, levels.last_load());
    const PoissonLevels real(levels, contour[0], nullptr);
    for (std::int64_t index = 0; index < contour.size(); ++index) {
      const ContourPoint point = contour[index];
      if (PoissonLevels(levels, point, &real).bound <= negligible) break;
      const PreciseComplex shift = point.load - PreciseComplex{point.radius};
      points_.push_back({times(point.weight, rounded(exponential(shift))) / levels.success(),
                         shift.real.high, occupancies(levels, point)});
    }
  }

  Series run() {
    Series delay;
    for (int level = 0;; ++level) {
      const std::int64_t count = most_slots(level) + 1;
      const UnitRoots roots(fast_period(count));
      const std::int64_t reach = band_of(level, roots);
      const std::vector<std::int64_t> indices =
          modes_near_peaks(roots.period(), levels_.unit, reach);
      const bool whole = static_cast<std::int64_t>(indices.size()) == roots.period();
      Series piece = synthesize(modes_of(level, whole, roots, indices), roots, 0, count, job_);
      if (level == 0) {
        delay = std::move(piece);
        delay.masses[0] += levels_.succeeding(0) / levels_.success();
      } else {
        delay.add(piece, 1 / levels_.nodes(level), level);
      }
      if (whole) return delay;
    }
  }

 private:
  // The contender itself adds one collision a level at most.
  std::int64_t most_slots(int level) const {
    const int below = levels_.count - 1 - level;
    const CountedNodes counted{levels_.nodes(level), 1, below,
                               static_cast<double>(levels_.branching())};
    return levels_.unit *
           (collision_window(levels_.others, counted, levels_.cut / 10).high + below);
  }

  // How far from a peak the modes of a piece may matter. The transform L of the subtree that it
  // waits for is tried at distances that grow geometrically, and the band ends where L has died.
  std::int64_t band_of(int level, const UnitRoots& roots) const {
    const std::int64_t all = roots.period() / levels_.unit / 2 + 1;
    // Successes in the children themselves wait for no subtree.
    if (level + 2 == levels_.count ||
        levels_.log_alone(level + 1) > std::log(levels_.cut * levels_.success())) {
      return all;
    }
    std::vector<std::int64_t> trials;
    for (std::size_t trial = 1; trial <= 2 * Strip::size; ++trial) {
      const double exponent = static_cast<double>(trial) / (2 * Strip::size);
      trials.push_back(std::llround(std::pow(static_cast<double>(all), exponent)));
      trials.push_back(-trials.back());  // Only half the contour is there.
    }
    // The weight of the contenders outside the piece's subtree, and of the first child's.
    const double share = 1 - 1 / levels_.nodes(level) + 1 / levels_.nodes(level + 1);
    std::size_t needed = 0;
    for (std::size_t start = 0; start < trials.size(); start += Strip::size) {
      const Phases phases(levels_, roots, &trials[start], Strip::size);
      for (const Point& point : points_) {
        const Strip slots =
            subtree_at(level, levels_, point.occupancy, phases, job_.kernel()).child_slots;
        const double weight =
            std::abs(point.weight) * levels_.success() * std::exp((share - 1) * point.shrink);
        for (std::size_t trial = 0; trial < Strip::size; ++trial) {
          // L is known to 1e-16 only. A mode at that level moves a cdf by far less.
          if (weight * std::abs(1.0 + slots[trial]) > std::max(levels_.cut, 2e-15) * 10) {
            needed = std::max(needed, (start + trial) / 2 * 2 + 2);
          }
        }
      }
    }
    return needed < trials.size() ? trials[needed] : all;
  }

  std::vector<Mode> modes_of(int level, bool whole, const UnitRoots& roots,
                             const std::vector<std::int64_t>& indices) const {
    const double outside = 1 - 1 / levels_.nodes(level);
    const double first_child = whole ? 0 : 1.0 / levels_.branching();
    const std::size_t strips = (indices.size() + Strip::size - 1) / Strip::size;
    const double progress = 0.3 * std::pow(0.7, level) / static_cast<double>(strips);
    std::vector<Mode> modes(indices.size());
    job_.parallel_for(strips, [&](std::size_t strip, int /*worker*/) {
      const std::size_t start = strip * Strip::size,
                        count = std::min(Strip::size, indices.size() - start);
      const Phases phases(levels_, roots, &indices[start], count);
      for (const Point& point : points_) {
        if (outside * point.shrink < std::log(levels_.cut / 100)) break;
        const Subtree subtree = subtree_at(level, levels_, point.occupancy, phases, job_.kernel());
        for (std::size_t mode = 0; mode < count; ++mode) {
          const Complex piece = subtree.delay[mode] -
                                first_child * times(phases.slot[mode], subtree.child_delay[mode]);
          modes[start + mode].index = indices[start + mode];
          modes[start + mode].value += times(point.weight, piece);
        }
      }
      job_.advance(progress);
    });
    return modes;
  }

  const Levels& levels_;
  Job& job_;
  std::vector<Point> points_;
};

}  // namespace

Series spectral_depth_delay(const Levels& levels, Job& job) {
  require_supported(levels.tree, "the depth-first transform",
                    {"channels", "branching", "max_attempts", "order"});
  return Pieces(levels, job).run();
}

}  // namespace mpcta::detail
