#include "exact/depth/pieces.hpp"

#include <algorithm>
#include <utility>

#include "support/fourier.hpp"

namespace mpcta::detail {
namespace {

constexpr double rounding = 2e-15;  // Of L. A mode ten times that moves a cdf by far less.
constexpr std::size_t kept_bytes = 32'000'000;  // Beyond these, each load finds the values anew.

// What a mode gets along the contour is a bump, which changes by a factor of e at most within two
// points of its top. So the points between every fourth are run only next to one that mattered.
constexpr std::size_t spacing = 4;

// A few dozen points are left out or cut short in each of a few dozen pieces.
double negligible(const Levels& levels) { return levels.cut / 100; }

}  // namespace

PieceContour::PieceContour(const Levels& block, Job& job)
    : block_(block),
      job_(job),
      contour_(block.others, negligible(block), block.contour_bias()),
      room_(block.fewest.mean < block.most.mean ? kept_bytes / sizeof(Strip) : 0) {
  const PoissonLevels real(block, contour_[0], nullptr);
  for (std::int64_t index = 0; index < contour_.size(); ++index) {
    const ContourPoint point = contour_[index];
    if (PoissonLevels(block, point, &real).bound <= negligible(block)) break;
    const PreciseComplex shift = point.load - PreciseComplex{point.radius};
    points_.push_back({times(point.weight, rounded(exponential(shift))), shift.real.high,
                       occupancies(block, point)});
  }
}

Subtree PieceContour::subtree(const Piece& piece, const Point& point, const Phases& phases) const {
  return subtree_at(piece.level, block_, point.occupancy, phases, job_.kernel());
}

// The most that a point adds to a mode, over the L that the piece waits for. The rest of the piece
// can be as large as a complex load lets its contenders make it.
double PieceContour::gain(const Piece& piece, const Point& point) const {
  return std::abs(point.weight) * std::exp((piece.awaited - piece.inside) * point.shrink);
}

Band PieceContour::band_of(const Piece& piece) const {
  UnitRoots roots(fast_period(piece.count));
  const std::int64_t between_peaks = roots.period() / block_.unit / 2 + 1;
  const std::int64_t width = piece.waiting ? decay_of(piece, roots, between_peaks) : between_peaks;
  std::vector<std::int64_t> indices = modes_near_peaks(roots.period(), block_.unit, width);
  return {std::move(roots), std::move(indices)};
}

// How far from a peak, up to `most`, the L that the piece waits for has died out. It is tried at
// distances that grow geometrically, on both sides, since only half the contour is there.
std::int64_t PieceContour::decay_of(const Piece& piece, const UnitRoots& roots,
                                    std::int64_t most) const {
  constexpr std::size_t distances = 2 * Strip::size;  // Some 20% apart at the largest periods.
  std::vector<std::int64_t> trials;
  for (std::size_t trial = 1; trial <= distances; ++trial) {
    const double exponent = static_cast<double>(trial) / distances;
    trials.push_back(std::llround(std::pow(static_cast<double>(most), exponent)));
    trials.push_back(-trials.back());
  }
  std::size_t needed = 0;
  for (std::size_t start = 0; start < trials.size(); start += Strip::size) {
    const Phases phases(block_, roots, &trials[start], Strip::size);
    for (const Point& point : points_) {
      const Strip slots = piece.waiting(subtree(piece, point, phases), point, phases);
      const double weight = gain(piece, point);
      for (std::size_t trial = 0; trial < Strip::size; ++trial) {
        if (weight * std::abs(1.0 + slots[trial]) > std::max(block_.cut, rounding) * 10) {
          needed = std::max(needed, (start + trial) / 2 * 2 + 2);
        }
      }
    }
  }
  return needed < trials.size() ? trials[needed] : most;
}

// The transform of one strip at each point, or zero where the point adds nothing.
std::vector<Strip> PieceContour::values_of(const Piece& piece, const Phases& phases,
                                           bool whole) const {
  // The contenders outside the piece damp the far points of the contour.
  const double least = std::log(negligible(block_));
  std::size_t count = 0;
  while (count < points_.size() && (1 - piece.inside) * points_[count].shrink >= least) ++count;

  std::vector<Strip> values(count);
  const auto run = [&](std::size_t index) {
    const Point& point = points_[index];
    const Subtree below = subtree(piece, point, phases);
    values[index] = piece.delay(below, point, phases);
    if (whole) return true;
    const Strip slots = piece.waiting(below, point, phases);
    double largest = 0;
    for (std::size_t mode = 0; mode < Strip::size; ++mode)
      largest = std::max(largest, std::norm(1.0 + slots[mode]));
    return gain(piece, point) * std::sqrt(largest) > std::max(block_.cut, rounding);
  };
  bool before = run(0);
  for (std::size_t start = 0; start + 1 < count; start += spacing) {
    const std::size_t end = std::min(start + spacing, count - 1);
    const bool after = run(end);
    for (std::size_t index = start + 1; index < end && (before || after); ++index) run(index);
    before = after;
  }
  return values;
}

Series PieceContour::masses_of(const Piece& piece, Band& band, const Levels& levels) {
  const std::vector<std::int64_t>& indices = band.indices;
  const std::size_t strips = (indices.size() + Strip::size - 1) / Strip::size;
  const bool known = !band.values.empty();
  if (!known && strips * points_.size() <= room_) {
    room_ -= strips * points_.size();
    band.values.resize(strips);
  }
  std::vector<Complex> weights =
      contour_.shifts(levels.others.devices - block_.others.devices, points_.size());
  for (std::size_t index = 0; index < points_.size(); ++index) {
    weights[index] = times(weights[index], points_[index].weight) / levels.success();
  }
  // The work of a piece goes with the root of its size, so that of all is about three times the
  // first one's.
  const double progress = 0.3 * std::sqrt(piece.inside) / static_cast<double>(strips);
  std::vector<Mode> modes(indices.size());
  const auto sum_strip = [&](std::size_t strip, int /*worker*/) {
    const std::size_t start = strip * Strip::size,
                      count = std::min(Strip::size, indices.size() - start);
    std::vector<Strip> passing;
    std::vector<Strip>& values = band.values.empty() ? passing : band.values[strip];
    if (!known) {
      values =
          values_of(piece, Phases(block_, band.roots, &indices[start], count), band.is_whole());
      job_.advance(progress);
    }
    Strip sum;
    for (std::size_t index = 0; index < values.size(); ++index) {
      for (std::size_t mode = 0; mode < Strip::size; ++mode) {
        sum.set(mode, sum[mode] + times(weights[index], values[index][mode]));
      }
    }
    for (std::size_t mode = 0; mode < count; ++mode)
      modes[start + mode] = {indices[start + mode], sum[mode]};
  };
  job_.parallel_for(strips, sum_strip, !known);
  return synthesize(modes, band.roots, 0, piece.count, job_);
}

}  // namespace mpcta::detail
