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
std::vector<Range> elapsed_windows(const Levels& levels, const std::vector<Grid>& grids) {
  const Tree& tree = levels.tree;
  const auto branching = static_cast<double>(tree.branching);
  const auto channels = static_cast<double>(tree.channels);
  const double waste = channels - static_cast<double>(std::gcd(tree.branching, tree.channels));
  const double per_unit = channels * static_cast<double>(levels.unit);

  std::vector<Range> windows{{}};
  Forest forest{levels.nodes(0), levels.nodes(0), 0, branching};

  double least_unused = 0, most_unused = 0;
  for (const Grid& grid : grids) {
    const std::int64_t fewest = levels.slots(grid.window.low),
                       most = levels.slots(grid.window.high);
    Range window{windows.back().low + fewest / levels.unit,
                 windows.back().high + most / levels.unit};
    const double unused =
        channels * static_cast<double>(most) - branching * static_cast<double>(grid.window.high);
    least_unused += grid.window.size() == 1 ? unused : 0;
    most_unused += grid.window.size() == 1 ? unused : waste;
    ++forest.levels;

    if (window.size() > 8 && ((grid.mean > 1 && most > fewest + 1) || &grid == &grids.back())) {
      const Range total = collision_window(levels.population, forest, levels.cut);
      const double least = branching * static_cast<double>(total.low) + least_unused;
      const double greatest = branching * static_cast<double>(total.high) + most_unused;
      window.low = std::max<std::int64_t>(window.low, std::llround(least / per_unit - 0.5));
      window.high = std::min<std::int64_t>(window.high, std::llround(greatest / per_unit));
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
  for (const Range& window : elapsed_windows(levels, grids)) {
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
  std::map<std::int64_t, Range> uses;  // The levels from a mode's first stage to its last.
  for (const Stage& stage : clock.stages) {
    // Collisions come in chains, as a pair collides again and again, and chains decay more slowly.
    constexpr double chain = 5;
    const double variance = spread.total_variance[stage.first_level] / (chain * chain);
    const double of_chains = bandwidth(variance, -std::log(levels.cut));
    const double band = of_chains < pi ? widening * collisions_per_unit * of_chains / chain : pi;
    // Far out, the harmonics of the ceiling take over from the decay.
    const bool decays =
        band * static_cast<double>(peaks) < (levels.wastes_channels() ? 0.45 * pi : pi);
    const double reach = (decays ? band : pi) * static_cast<double>(stage.period) / (2 * pi);
    indices.push_back(modes_near_peaks(stage.period, peaks, std::llround(reach) + 1));
    for (const std::int64_t index : indices.back()) {
      const auto use =
          uses.try_emplace(index * (clock.period / stage.period), Range{stage.first_level}).first;
      use->second.high = stage.last_level;
    }
  }

  // Modes that are needed together share panels, so that whole panels can be dropped.
  std::vector<std::pair<std::int64_t, Range>> columns(uses.begin(), uses.end());
  std::stable_sort(columns.begin(), columns.end(), [](const auto& left, const auto& right) {
    return std::pair(right.second.high, left.second.low) <
           std::pair(left.second.high, right.second.low);
  });
  std::map<std::int64_t, std::size_t> column_of;
  clock.frequencies.clear();
  clock.last_level.clear();
  for (const auto& [frequency, use] : columns) {
    if (clock.frequencies.size() % lanes == 0)
      clock.last_level.push_back(static_cast<int>(use.high));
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
    stage.has_panel.assign(clock.last_level.size(), false);
    for (const std::int64_t index : kept) {
      stage.columns.push_back(column_of[index * (clock.period / stage.period)]);
      stage.has_panel[stage.columns.back() / lanes] = true;
      if (2 * index != -stage.period && !(is_kept(index - 1) && is_kept(index + 1)))
        stage.fringe.push_back(stage.columns.back());
    }
  }
}

}  // namespace mpcta::detail
