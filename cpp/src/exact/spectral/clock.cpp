#include "exact/spectral/clock.hpp"

#include <algorithm>
#include <map>
#include <numeric>
#include <utility>

#include "exact/spectral/panel.hpp"
#include "support/fourier.hpp"

namespace mpcta::detail {
namespace {

// H S_m is Q times the collisions so far plus the channels left unused. So a window for those
// collisions gives one for S_m, about half as wide as the sum of the levels' own windows.
std::vector<Window> elapsed_windows(const Levels& levels, const std::vector<Grid>& grids) {
  const Tree& tree = levels.tree;
  std::vector<Window> windows{{}};
  double least_unused = 0, most_unused = 0;
  for (const Grid& grid : grids) {
    const std::int64_t fewest = levels.slots(grid.window.low),
                       most = levels.slots(grid.window.high);
    Window window{windows.back().low + fewest / levels.unit,
                  windows.back().high + most / levels.unit};

    const auto channels = static_cast<double>(tree.channels);
    const double unused = channels * static_cast<double>(most) -
                          static_cast<double>(tree.branching * grid.window.high);
    const auto grain = static_cast<double>(std::gcd(tree.branching, tree.channels));
    least_unused += grid.window.size() == 1 ? unused : 0;
    most_unused += grid.window.size() == 1 ? unused : channels - grain;

    if (window.size() > 8 && ((grid.mean > 1 && most > fewest + 1) || &grid == &grids.back())) {
      const Forest forest{levels.nodes(0), levels.nodes(0), static_cast<int>(windows.size()),
                          static_cast<double>(tree.branching)};
      const Window total = collision_window(levels.population, forest, levels.cut);
      const auto elapsed = [&](std::int64_t collisions, double idle) {
        return (static_cast<double>(tree.branching * collisions) + idle) / channels /
               static_cast<double>(levels.unit);
      };
      window.low =
          std::max<std::int64_t>(window.low, std::llround(elapsed(total.low, least_unused) - 0.5));
      window.high =
          std::min<std::int64_t>(window.high, std::llround(elapsed(total.high, most_unused)));
    }
    windows.push_back(window);
  }
  for (std::size_t level = windows.size() - 1; level-- > 0;) {
    windows[level].high = std::min(windows[level].high, windows[level + 1].high);
  }
  return windows;
}

}  // namespace

Clock make_clock(const Levels& levels, const std::vector<Grid>& grids) {
  Clock clock;
  for (const Window& window : elapsed_windows(levels, grids)) {
    const auto level = static_cast<int>(clock.stage_of.size());
    if (clock.stages.empty() || clock.stages.back().window.low != window.low) {
      clock.stages.push_back({level, level, window});
    }
    clock.stages.back().last_level = level;
    clock.stages.back().window.high = window.high;
    clock.stage_of.push_back(clock.stages.size() - 1);
    clock.period = std::max(clock.period, fast_period(window.size()));
  }
  for (Stage& stage : clock.stages) {
    stage.period = stage.window.size() == 1 ? 1 : clock.period;
    while (stage.period % 2 == 0 && stage.period / 2 >= stage.window.size()) stage.period /= 2;
  }
  return clock;
}

void choose_modes(Clock& clock, const Levels& levels, const Spread& spread, double widening) {
  // With Q / H = q / p in lowest terms, the transform of S peaks at each multiple of 2 pi / q.
  const Tree& tree = levels.tree;
  const std::int64_t peaks = tree.branching / std::gcd(tree.branching, tree.channels) / levels.unit;
  const double collisions_per_unit =
      static_cast<double>(tree.channels) * static_cast<double>(levels.unit) / levels.branching();

  std::vector<std::vector<std::int64_t>> indices;
  std::map<std::int64_t, int> last_use;
  for (const Stage& stage : clock.stages) {
    const double band = widening * collisions_per_unit *
                        bandwidth(spread.total_variance[stage.first_level], -std::log(levels.cut));
    const double reach = std::min(band, pi) * static_cast<double>(stage.period) / (2 * pi);
    indices.push_back(modes_near_peaks(stage.period, peaks, std::llround(reach) + 1));
    for (const std::int64_t index : indices.back()) {
      last_use[index * (clock.period / stage.period)] = stage.last_level;
    }
  }

  std::vector<std::pair<std::int64_t, int>> columns(last_use.begin(), last_use.end());
  std::stable_sort(columns.begin(), columns.end(),
                   [](const auto& left, const auto& right) { return left.second > right.second; });
  std::map<std::int64_t, std::size_t> column_of;
  clock.frequencies.clear();
  clock.last_level.clear();
  for (const auto& [frequency, last_level] : columns) {
    if (clock.frequencies.size() % lanes == 0) clock.last_level.push_back(last_level);
    column_of[frequency] = clock.frequencies.size();
    clock.frequencies.push_back(frequency);
  }
  clock.frequencies.resize(lanes * clock.last_level.size(), columns.back().first);
  clock.zero_column = column_of[0];

  for (std::size_t number = 0; number < clock.stages.size(); ++number) {
    Stage& stage = clock.stages[number];
    const std::vector<std::int64_t>& kept = indices[number];
    const auto is_kept = [&](std::int64_t index) {
      const std::int64_t half = stage.period / 2;
      return std::binary_search(kept.begin(), kept.end(),
                                wrapped(index + half, stage.period) - half);
    };
    stage.columns.clear();
    stage.fringe.clear();
    for (const std::int64_t index : kept) {
      stage.columns.push_back(column_of[index * (clock.period / stage.period)]);
      if (!is_kept(index - 1) || !is_kept(index + 1)) stage.fringe.push_back(stage.columns.back());
    }
  }
}

}  // namespace mpcta::detail
