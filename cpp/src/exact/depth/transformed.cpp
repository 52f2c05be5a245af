// docs/exact.md, "Pieces".
// The depth-first delay at any load, from its transform.
//
// The law is rough near slot 0 and smooth far out, so it is taken in pieces. Piece k holds the
// contenders whose first k choices were the first child, and whose next was not. They wait for a
// whole subtree of level k + 1, whose spread wipes out all but the piece's lowest modes. The last
// piece is a small subtree, with all its modes. Later roots make pieces too, which wait for the
// subtrees of all roots before them.
#include <algorithm>
#include <functional>
#include <utility>

#include "counting/occupancy.hpp"
#include "exact/depth/recursion.hpp"
#include "exact/depth/roots.hpp"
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

// A strip of some transform, from that of the piece's subtree at one point.
using Transform = std::function<Strip(const Subtree&, const Point&, const Phases&)>;

struct Piece {
  int level;           // Of the subtrees that it is made of.
  std::int64_t count;  // Of the slots that it may cover.
  double inside;       // The share of all contenders that can hold it up,
  double awaited;      // and the share in the subtrees that it always waits for.
  Transform waiting;   // L - 1 of those subtrees, or nothing if it may wait for none.
  Transform delay;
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

  // A transform grows as e^-shrink, which must fit a double. Points that far out matter only in a
  // tree of a few nodes with a large capacity.
  bool is_in_range() const { return points_.back().shrink > -640; }

  // Each piece starts at this part of its last root's number. A later start would leave it fewer
  // modes, but make more pieces; the total is least here.
  static constexpr std::int64_t roots_ratio = 4;

  Series run(Range roots) const {
    Series delay;
    const double share = 1 / levels_.nodes(0);
    while (roots.high > 0) {
      Range part{std::max(roots.low, roots.high / roots_ratio + 1), roots.high};
      Band band = band_of(of_roots(part));
      if (band.is_whole() && part.low != roots.low) band = band_of(of_roots(part = roots));
      delay.add(masses_of(of_roots(part), band), share, part.low);
      if (part.low == roots.low) return delay;
      roots.high = part.low - 1;
    }
    for (int level = 0;; ++level) {
      Piece piece = of_level(level);
      const Band band = band_of(piece);
      if (band.is_whole()) {
        piece.delay = [](const Subtree& subtree, auto&&...) { return subtree.delay; };
      }
      Series masses = masses_of(piece, band);
      if (level == 0) masses.masses[0] += levels_.succeeding(0) / levels_.success();
      if (levels_.nodes(level) == 1) {
        delay = std::move(masses);
      } else {
        delay.add(masses, 1 / levels_.nodes(level), level);
      }
      if (band.is_whole()) return delay;
    }
  }

 private:
  // The modes of a piece that matter.
  struct Band {
    UnitRoots roots;
    std::vector<std::int64_t> indices;

    bool is_whole() const { return static_cast<std::int64_t>(indices.size()) == roots.period(); }
  };

  // The contenders in the first node of a level that do not choose its first child.
  Piece of_level(int level) const {
    Piece piece{level,
                most_slots_below(levels_, level, 1) + 1,
                1 / levels_.nodes(level),
                1 / levels_.nodes(level + 1),
                nullptr,
                nullptr};
    // Successes in the children themselves wait for no subtree.
    if (level + 2 < levels_.count &&
        levels_.log_decoded(level + 1) <= std::log(levels_.cut * levels_.success())) {
      piece.waiting = [](const Subtree& subtree, auto&&...) { return subtree.child_slots; };
    }
    const double first_child = 1.0 / levels_.branching();
    piece.delay = [=](const Subtree& subtree, const Point& /*point*/, const Phases& phases) {
      Strip delay;
      for (std::size_t mode = 0; mode < Strip::size; ++mode) {
        delay.set(mode, subtree.delay[mode] -
                            first_child * times(phases.slot[mode], subtree.child_delay[mode]));
      }
      return delay;
    };
    return piece;
  }

  Piece of_roots(Range roots) const {
    Piece piece{0,
                roots.size() + most_slots_below(levels_, 0, roots.high + 1),
                static_cast<double>(roots.high + 1) / levels_.nodes(0),
                static_cast<double>(roots.low) / levels_.nodes(0),
                nullptr,
                nullptr};
    if (roots.low > 0) {
      piece.waiting = [=](const Subtree& root, auto&&...) { return raised(root.slots, roots.low); };
    }
    piece.delay = [=](const Subtree& root, const Point& point, const Phases& phases) {
      return delay_in_roots(roots, root, point.occupancy[0].decoded, phases);
    };
    return piece;
  }

  Band band_of(const Piece& piece) const {
    UnitRoots roots(fast_period(piece.count));
    const std::int64_t between_peaks = roots.period() / levels_.unit / 2 + 1;
    const std::int64_t width =
        piece.waiting ? decay_of(piece, roots, between_peaks) : between_peaks;
    std::vector<std::int64_t> indices = modes_near_peaks(roots.period(), levels_.unit, width);
    return {std::move(roots), std::move(indices)};
  }

  // How far from a peak, up to `most`, the L that the piece waits for has died out. It is tried at
  // distances that grow geometrically, on both sides, since only half the contour is there.
  std::int64_t decay_of(const Piece& piece, const UnitRoots& roots, std::int64_t most) const {
    constexpr std::size_t distances = 2 * Strip::size;  // Some 20% apart at the largest periods.
    constexpr double rounding = 2e-15;  // Of L. A mode ten times that moves a cdf by far less.
    std::vector<std::int64_t> trials;
    for (std::size_t trial = 1; trial <= distances; ++trial) {
      const double exponent = static_cast<double>(trial) / distances;
      trials.push_back(std::llround(std::pow(static_cast<double>(most), exponent)));
      trials.push_back(-trials.back());
    }
    std::size_t needed = 0;
    for (std::size_t start = 0; start < trials.size(); start += Strip::size) {
      const Phases phases(levels_, roots, &trials[start], Strip::size);
      for (const Point& point : points_) {
        const Strip slots = piece.waiting(subtree(piece, point, phases), point, phases);
        // The rest of the piece can be as large as a complex load lets its contenders make it.
        const double weight = std::abs(point.weight) * levels_.success() *
                              std::exp((piece.awaited - piece.inside) * point.shrink);
        for (std::size_t trial = 0; trial < Strip::size; ++trial) {
          if (weight * std::abs(1.0 + slots[trial]) > std::max(levels_.cut, rounding) * 10) {
            needed = std::max(needed, (start + trial) / 2 * 2 + 2);
          }
        }
      }
    }
    return needed < trials.size() ? trials[needed] : most;
  }

  Series masses_of(const Piece& piece, const Band& band) const {
    const std::vector<std::int64_t>& indices = band.indices;
    const std::size_t strips = (indices.size() + Strip::size - 1) / Strip::size;
    // The work of a piece goes with the root of its size, so that of all is about three times the
    // first one's.
    const double progress = 0.3 * std::sqrt(piece.inside) / static_cast<double>(strips);
    std::vector<Mode> modes(indices.size());
    job_.parallel_for(strips, [&](std::size_t strip, int /*worker*/) {
      const std::size_t start = strip * Strip::size,
                        count = std::min(Strip::size, indices.size() - start);
      const Phases phases(levels_, band.roots, &indices[start], count);
      for (const Point& point : points_) {
        // The contenders outside the piece damp the far points of the contour.
        if ((1 - piece.inside) * point.shrink < std::log(levels_.cut / 100)) break;
        const Strip delay = piece.delay(subtree(piece, point, phases), point, phases);
        for (std::size_t mode = 0; mode < count; ++mode) {
          modes[start + mode].index = indices[start + mode];
          modes[start + mode].value += times(point.weight, delay[mode]);
        }
      }
      job_.advance(progress);
    });
    return synthesize(modes, band.roots, 0, piece.count, job_);
  }

  Subtree subtree(const Piece& piece, const Point& point, const Phases& phases) const {
    return subtree_at(piece.level, levels_, point.occupancy, phases, job_.kernel());
  }

  const Levels& levels_;
  Job& job_;
  std::vector<Point> points_;
};

}  // namespace

Series spectral_depth_delay(const Levels& levels, Job& job) {
  require_supported(levels.tree, "the depth-first transform",
                    {"channels", "branching", "roots", "max_attempts", "order", "capacity"});
  const Pieces pieces(levels, job);
  if (!pieces.is_in_range()) return convolved_depth_delay(levels, job);
  return over_all_roots(levels, [&](Range roots) { return pieces.run(roots); });
}

}  // namespace mpcta::detail
