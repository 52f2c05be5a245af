// docs/methods/exact.md, "Wide windows are thinned".
#include "exact/spectral/thinning.hpp"

#include <algorithm>
#include <utility>

#include "support/sum.hpp"

namespace mpcta::detail {
namespace {

// e^(i omega elapsed) for the four modes of a panel.
Panel phase_panel(const Modes& modes, const UnitRoots& phases, std::size_t panel,
                  std::int64_t elapsed) {
  Panel result;
  for (std::size_t lane = 0; lane < lanes; ++lane) {
    set_lane(result, lane, phases(modes.frequencies[lanes * panel + lane] * elapsed));
  }
  return result;
}

// U(x).
double unused_channels(const Levels& levels, const Grid& grid, std::int64_t collisions) {
  return static_cast<double>(grid.channels * levels.slots(collisions) -
                             levels.tree.branching * collisions);
}

// Some consecutive values of X, gathered by the slots that they take.
struct Batch {
  std::vector<std::int64_t> elapsed;
  std::vector<double> sending, unused;  // The sums of sinc, by row and then by `elapsed`.
};

Batch make_batch(const Levels& levels, const Grid& grid, Range values) {
  Batch batch;
  for (std::int64_t value = values.low; value <= values.high; ++value) {
    const std::int64_t elapsed = levels.slots(value) / levels.unit;
    if (batch.elapsed.empty() || batch.elapsed.back() != elapsed) batch.elapsed.push_back(elapsed);
  }
  const std::size_t width = batch.elapsed.size();
  batch.sending.resize(grid.rows * width);
  batch.unused.resize(batch.sending.size());

  const auto step = static_cast<double>(grid.step);
  std::vector<double> samples(grid.rows), sending(grid.rows), unused(grid.rows);
  for (std::size_t row = 0; row < grid.rows; ++row)
    samples[row] = static_cast<double>(grid.value(row));
  std::size_t place = 0;
  for (std::int64_t value = values.low; value <= values.high; ++value) {
    // The sine is the same for all rows but for its sign, which is put in at the end.
    const std::int64_t angle = wrapped(value - grid.first, 2 * grid.step), rest = angle % grid.step;
    const double spare = unused_channels(levels, grid, value), sign = angle < grid.step ? 1 : -1;
    if (rest == 0) {
      const auto row = static_cast<std::size_t>((value - grid.first) / grid.step);
      sending[row] += sign;
      unused[row] += sign * spare;
    } else {
      // Reduced to the first quadrant, where the sine keeps its digits.
      const double sine =
          sign * step / pi *
          std::sin(pi * static_cast<double>(std::min(rest, grid.step - rest)) / step);
      for (std::size_t row = 0; row < grid.rows; ++row) {
        const double sinc = sine / (static_cast<double>(value) - samples[row]);
        sending[row] += sinc;
        unused[row] += sinc * spare;
      }
    }
    if (value < values.high && levels.slots(value + 1) == levels.slots(value)) continue;
    for (std::size_t row = 0; row < grid.rows; ++row) {
      const double alternating = row % 2 == 0 ? 1 : -1;
      batch.sending[row * width + place] = alternating * std::exchange(sending[row], 0);
      batch.unused[row * width + place] = alternating * std::exchange(unused[row], 0);
    }
    ++place;
  }
  return batch;
}

}  // namespace

RowWeights make_row_weights(const Levels& levels, const Grid& grid, int level, const Modes& modes,
                            const UnitRoots& phases, Job& job) {
  const auto panels = static_cast<std::size_t>(std::count_if(
      modes.last_level.begin(), modes.last_level.end(), [&](int last) { return last >= level; }));
  const bool wasteful = levels.wastes_channels() && grid.step > 1;
  RowWeights weights{std::vector<double>(grid.rows, 1), Panels(panels * grid.rows),
                     Panels(wasteful ? panels * grid.rows : 0)};

  if (grid.step == 1) {
    for (std::size_t row = 0; row < grid.rows; ++row) {
      const std::int64_t elapsed = levels.slots(grid.value(row)) / levels.unit;
      weights.spare.push_back(unused_channels(levels, grid, grid.value(row)));
      for (std::size_t panel = 0, place = row; panel < panels; ++panel, place += grid.rows) {
        weights.sending[place] = phase_panel(modes, phases, panel, elapsed);
      }
    }
    return weights;
  }

  constexpr std::int64_t batch_size = 256;  // Keeps a batch in the cache.
  const Algebra algebra(job.kernel());
  Panels phase(batch_size), product(grid.rows);
  std::vector<Sum> plain(grid.rows);
  for (std::int64_t low = grid.window.low; low <= grid.window.high; low += batch_size) {
    const Batch batch =
        make_batch(levels, grid, {low, std::min(low + batch_size - 1, grid.window.high)});
    const std::size_t inner = batch.elapsed.size();
    for (std::size_t index = 0; index < inner; ++index) {
      for (std::size_t row = 0; row < grid.rows; ++row)
        plain[row] += batch.sending[row * inner + index];
    }
    for (std::size_t panel = 0; panel < panels; ++panel) {
      for (std::size_t index = 0; index < inner; ++index) {
        phase[index] = phase_panel(modes, phases, panel, batch.elapsed[index]);
      }
      const auto accumulate = [&](const std::vector<double>& matrix, Panels& sums) {
        algebra.multiply(matrix, inner, {0, grid.rows}, {0, inner}, phase.data(), product.data());
        for (std::size_t row = 0; row < grid.rows; ++row)
          add(sums[panel * grid.rows + row], product[row]);
      };
      accumulate(batch.sending, weights.sending);
      if (wasteful) accumulate(batch.unused, weights.unused);
    }
    job.advance();
  }
  for (std::size_t row = 0; row < grid.rows; ++row) weights.plain[row] = plain[row].value();
  return weights;
}

}  // namespace mpcta::detail
