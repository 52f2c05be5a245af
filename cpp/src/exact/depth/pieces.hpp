// docs/methods/exact.md, "Pieces".
// One piece of the depth-first delay: which modes it needs, and their sum over the contour.
#pragma once

#include <functional>
#include <vector>

#include "exact/depth/recursion.hpp"
#include "support/job.hpp"

namespace mpcta::detail {

struct Point {
  Complex weight;  ///< Of a quantity under the Poisson load.
  double shrink;   ///< Re z - |z|.
  std::vector<Occupancy> occupancy;
};

/// A strip of some transform, from that of the piece's subtree at one point.
using Transform = std::function<Strip(const Subtree&, const Point&, const Phases&)>;

struct Piece {
  int level;           ///< Of the subtrees that it is made of.
  std::int64_t count;  ///< Of the slots that it may cover.
  double inside;       ///< The share of all contenders that can hold it up,
  double awaited;      ///< and the share in the subtrees that it always waits for.
  Transform waiting;   ///< L - 1 of those subtrees, or nothing if it may wait for none.
  Transform delay;
};

/// The modes of a piece that matter.
struct Band {
  UnitRoots roots;
  std::vector<std::int64_t> indices;
  /// The piece's transform by strip and point, once found, where it is kept for other loads.
  std::vector<std::vector<Strip>> values = {};

  bool is_whole() const { return static_cast<std::int64_t>(indices.size()) == roots.period(); }
};

/// The contour of the other contenders, for a block of loads.
class PieceContour {
 public:
  PieceContour(const Levels& block, Job& job);

  /// A transform grows as e^-shrink, which must fit a double. Points that far out matter only in a
  /// tree of a few nodes with a large capacity.
  bool is_in_range() const { return points_.back().shrink > -640; }

  Band band_of(const Piece& piece) const;

  /// The piece under one load of the block.
  Series masses_of(const Piece& piece, Band& band, const Levels& levels);

 private:
  std::int64_t decay_of(const Piece& piece, const UnitRoots& roots, std::int64_t most) const;
  std::vector<Strip> values_of(const Piece& piece, const Phases& phases, bool whole) const;
  double gain(const Piece& piece, const Point& point) const;
  Subtree subtree(const Piece& piece, const Point& point, const Phases& phases) const;

  const Levels& block_;
  Job& job_;
  Contour contour_;
  std::vector<Point> points_;
  std::size_t room_;  // For more values, in strips.
};

}  // namespace mpcta::detail
