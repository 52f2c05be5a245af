// The Fourier modes in which the spectral engine carries the slots elapsed, S.
// S is counted in multiples of `Levels::unit` throughout.
#pragma once

#include <cstddef>
#include <cstdint>
#include <vector>

#include "exact/spectral/grid.hpp"

namespace mpcta::detail {

/// Consecutive levels whose S_m share a window, and so a period and a set of modes.
struct Stage {
  int first_level;
  int last_level;
  Range window;
  std::int64_t period = 1;
  std::vector<std::size_t> columns = {};  ///< Its modes.
  std::vector<std::size_t> fringe = {};   ///< Those next to a mode that was left out, in order.
  std::vector<bool> has_panel = {};       ///< Whether it has a mode in each panel.
};

struct Clock {
  std::vector<Stage> stages;
  std::vector<std::size_t> stage_of;  ///< For S_0 to S_(count - 1).
  /// Every stage's period divides this one, so that stages share their modes.
  std::int64_t period = 1;
  /// The mode of each column as a multiple of 2 pi / period, padded to whole panels.
  std::vector<std::int64_t> frequencies = {};
  std::size_t zero_column = 0;  ///< The one with frequency 0.
  /// The last level that needs each panel. It never rises from one panel to the next.
  std::vector<int> last_level = {};
};

/// Stages with their windows and periods, but no modes yet.
Clock make_clock(const Levels& levels, const std::vector<Grid>& grids);

/// Gives each stage the modes that `spread` expects to matter, `widening` times as far out.
void choose_modes(Clock& clock, const Levels& levels, const Spread& spread, double widening);

}  // namespace mpcta::detail
