// docs/methods/exact.md, "Pieces".
// The depth-first delay at any load, from its transform.
//
// The law is rough near slot 0 and smooth far out, so it is taken in pieces. Piece k holds the
// contenders whose first k choices were the first child, and whose next was not. They wait for a
// whole subtree of level k + 1, whose spread wipes out all but the piece's lowest modes. The last
// piece is a small subtree, with all its modes. Later roots make pieces too, which wait for the
// subtrees of all roots before them.
#include <algorithm>
#include <map>
#include <memory>
#include <tuple>
#include <utility>

#include "exact/depth/pieces.hpp"
#include "exact/depth/roots.hpp"
#include "exact/engines.hpp"
#include "model/options.hpp"

namespace mpcta::detail {
namespace {

// A piece of roots starts at this part of its last root's number. A later start would leave it
// fewer modes, but make more pieces; the total is least here.
constexpr std::int64_t roots_ratio = 4;

// The contenders in the first node of a level that do not choose its first child.
Piece of_level(const Levels& block, int level) {
  Piece piece{level,
              most_slots_below(block, level, 1) + 1,
              1 / block.nodes(level),
              1 / block.nodes(level + 1),
              nullptr,
              nullptr};
  const Levels lightest =
      block.fewest.mean < block.population.mean ? block.with(block.fewest.devices) : block;
  // Successes in the children themselves wait for no subtree.
  if (level + 2 < block.count &&
      lightest.log_decoded(level + 1) <= std::log(block.cut * lightest.success())) {
    piece.waiting = [](const Subtree& subtree, auto&&...) { return subtree.child_slots; };
  }
  const double first_child = 1.0 / block.branching();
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

Piece of_roots(const Levels& block, Range roots) {
  Piece piece{0,
              roots.size() + most_slots_below(block, 0, roots.high + 1),
              static_cast<double>(roots.high + 1) / block.nodes(0),
              static_cast<double>(roots.low) / block.nodes(0),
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

class Pieces {
 public:
  Pieces(const Levels& block, Job& job) : block_(block), job_(job), contour_(block, job) {}

  Series delay(const Levels& levels) {
    if (!contour_.is_in_range()) return convolved_depth_delay(levels, job_);
    return over_all_roots(levels, [&](Range roots) { return run(roots, levels); });
  }

 private:
  struct Planned {
    Piece piece;
    Band band;
  };

  // The piece of a level of the first root, or else of some roots. All loads of a block share it.
  Planned& planned(int level, Range roots) {
    const std::tuple key(level, roots.low, roots.high);
    if (const auto found = planned_.find(key); found != planned_.end()) return found->second;
    Piece piece = roots.high == 0 ? of_level(block_, level) : of_roots(block_, roots);
    Band band = contour_.band_of(piece);
    if (roots.high == 0 && band.is_whole()) {  // It may as well take the first child too.
      piece.delay = [](const Subtree& subtree, auto&&...) { return subtree.delay; };
    }
    return planned_.emplace(key, Planned{std::move(piece), std::move(band)}).first->second;
  }

  Series run(Range roots, const Levels& levels) {
    Series delay;
    while (roots.high > 0) {
      Range part{std::max(roots.low, roots.high / roots_ratio + 1), roots.high};
      if (planned(0, part).band.is_whole()) part = roots;
      auto& [piece, band] = planned(0, part);
      delay.add(contour_.masses_of(piece, band, levels), 1 / levels.nodes(0), part.low);
      if (part.low == roots.low) return delay;
      roots.high = part.low - 1;
    }
    for (int level = 0;; ++level) {
      auto& [piece, band] = planned(level, {});
      Series masses = contour_.masses_of(piece, band, levels);
      if (level == 0) masses.masses[0] += levels.succeeding(0) / levels.success();
      if (levels.nodes(level) == 1) {
        delay = std::move(masses);
      } else {
        delay.add(masses, 1 / levels.nodes(level), level);
      }
      if (band.is_whole()) return delay;
    }
  }

  const Levels& block_;
  Job& job_;
  PieceContour contour_;
  std::map<std::tuple<int, std::int64_t, std::int64_t>, Planned> planned_;
};

}  // namespace

ForBlock<Series> spectral_depth_delay(const Levels& block, Job& job) {
  require_supported(block.tree, "the depth-first transform",
                    {"channels", "branching", "roots", "max_attempts", "order", "capacity"});
  return [pieces = std::make_shared<Pieces>(block, job)](const Levels& levels) {
    return pieces->delay(levels);
  };
}

}  // namespace mpcta::detail
