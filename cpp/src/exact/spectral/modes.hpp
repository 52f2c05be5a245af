// docs/methods/exact.md, "S is carried as Fourier modes".
// The Fourier modes in which the spectral engine carries the slots elapsed, S.
// S is counted in multiples of `Levels::unit` throughout.
#pragma once

#include <cstddef>
#include <cstdint>
#include <vector>

#include "exact/spectral/grid.hpp"

namespace mpcta::detail {

/// A window that the S_m of some consecutive levels share, with its period and its modes.
struct SlotWindow {
  int first_level;
  int last_level;
  Range range;
  std::int64_t period = 1;
  std::vector<std::size_t> columns = {};    ///< Its modes.
  std::vector<std::size_t> outermost = {};  ///< Those at the ends of its bands, in order.
  std::vector<bool> has_panel = {};         ///< Whether it has a mode in each panel.
};

/// The levels whose terms share a window and have waited equally long for feedback. They are summed
/// as one. Without late feedback there is one for each window.
struct LevelSum {
  std::size_t window;
  std::int64_t waited;
  int first_level;
};

struct Modes {
  std::vector<SlotWindow> windows;
  std::vector<std::size_t> window_of;  ///< For S_0 to S_(count - 1).
  std::vector<LevelSum> sums;
  /// By m, the sums in which level m + 1 begins, at S_m, and in which it ends, at S_(m+1).
  std::vector<std::size_t> begins_in, ends_in;
  /// Every window's period divides this one, so that windows share their modes.
  std::int64_t period = 1;
  /// The mode of each column as a multiple of 2 pi / period, padded to whole panels.
  std::vector<std::int64_t> frequencies = {};
  std::size_t zero_column = 0;  ///< The one with frequency 0.
  /// The last level that needs each panel. It never rises from one panel to the next.
  std::vector<int> last_level = {};
};

/// The windows of S and their periods, with no modes chosen yet.
Modes make_windows(const Levels& levels, const std::vector<Grid>& grids);

/// Gives each window the bands that its variance calls for, `widening` times as wide.
void choose_modes(Modes& modes, const Levels& levels, const Variances& variances, double widening);

}  // namespace mpcta::detail
