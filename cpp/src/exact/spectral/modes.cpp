// docs/methods/exact.md, "S is carried as Fourier modes".
#include "exact/spectral/modes.hpp"

#include <algorithm>
#include <map>
#include <numeric>
#include <utility>

#include "exact/spectral/panel.hpp"
#include "support/fourier.hpp"

namespace mpcta::detail {
namespace {

// A window of S this narrow is two panels of modes, which cost less than a tighter bound would.
constexpr std::int64_t narrow = 8;

// A pair collides again and again, so collisions come in runs, and the transform of their total
// decays more slowly than that of single events. It is taken to move in steps of this many. That
// is an estimate: too low a value only costs a second pass, with wider bands.
constexpr double run_length = 5;

// Where slots are rounded up, the ceiling's harmonics outlast the Gaussian decay about halfway
// from one peak to the next. Bands that cover this share of the circle would fail their check.
constexpr double most_cover = 0.45;

// A level with fewer collisions than this on average is seldom sent at all.
constexpr double seldom = 0.05;

// A second bound on the final S. To allow each of the many levels that are seldom sent its unused
// channels is wasteful, so each of their collisions is charged whole slots instead.
// `unused` is the most channels left unused above each level.
std::int64_t most_slots(const Levels& levels, const std::vector<Grid>& grids,
                        const std::vector<double>& unused) {
  const auto channels = static_cast<double>(levels.tree.channels);
  CountedNodes counted = levels.counted(0, levels.nodes(0), levels.count - 1);
  counted.deep_weight = channels * static_cast<double>(levels.slots(1)) / levels.branching();
  std::size_t shallow = grids.size();
  for (; shallow > 0 && grids[shallow - 1].mean < seldom; --shallow) ++counted.deep_levels;
  const Range total = collision_window(levels.fewest, levels.most, counted, levels.cut);
  const auto collisions = static_cast<double>(total.high);
  const double slots = (levels.branching() * collisions + unused[shallow]) / channels;
  return std::llround(collisions < no_bound ? std::min(slots, no_bound) : no_bound);
}

// The range of each S_m. H S_m is Q times the collisions so far plus the channels left unused. So a
// window for those collisions gives one for S_m, about half as wide as the sum of the levels' own
// windows.
std::vector<Range> slot_ranges(const Levels& levels, const std::vector<Grid>& grids) {
  const Tree& tree = levels.tree;
  const auto branching = static_cast<double>(tree.branching);
  const auto channels = static_cast<double>(tree.channels);
  const double waste = channels - static_cast<double>(std::gcd(tree.branching, tree.channels));
  const double per_unit = channels * static_cast<double>(levels.unit);

  std::vector<Range> windows{{}};
  CountedNodes counted = levels.counted(0, levels.nodes(0), 0);

  double least_unused = 0;
  std::vector<double> most_unused{0};
  for (const Grid& grid : grids) {
    const std::int64_t fewest = levels.slots(grid.window.low),
                       most = levels.slots(grid.window.high);
    Range window{windows.back().low + fewest / levels.unit,
                 windows.back().high + most / levels.unit};
    const double unused =
        channels * static_cast<double>(most) - branching * static_cast<double>(grid.window.high);
    least_unused += grid.window.size() == 1 ? unused : 0;
    most_unused.push_back(most_unused.back() + (grid.window.size() == 1 ? unused : waste));
    ++counted.levels;

    // A Chernoff bound is worth its cost only where this level widens the window, and at the last.
    if (window.size() > narrow &&
        ((grid.mean > 1 && most > fewest + 1) || &grid == &grids.back())) {
      const Range total = collision_window(levels.fewest, levels.most, counted, levels.cut);
      const double least = branching * static_cast<double>(total.low) + least_unused;
      const double greatest = branching * static_cast<double>(total.high) + most_unused.back();
      window.low = std::max<std::int64_t>(window.low, std::llround(least / per_unit - 0.5));
      window.high = std::min<std::int64_t>(window.high, std::llround(greatest / per_unit));
    }
    windows.push_back(window);
  }
  // With room for every level in one slot, the windows of the levels are as tight already.
  const auto is_wide = [&](const Grid& grid) { return levels.slots(grid.window.high) > 1; };
  if (levels.wastes_channels() && std::any_of(grids.begin(), grids.end(), is_wide)) {
    windows.back().high = std::min(windows.back().high, most_slots(levels, grids, most_unused));
  }
  for (std::size_t level = windows.size() - 1; level-- > 0;) {
    windows[level].high = std::min(windows[level].high, windows[level + 1].high);
  }
  return windows;
}

// The modes of one window, as multiples of 2 pi / its period.
std::vector<std::int64_t> bands_of(const SlotWindow& window, const Levels& levels,
                                   const Variances& variances, double widening) {
  // For the length alone, only the final S matters.
  if (is_depth_first(levels.tree) && window.last_level + 1 < levels.count) return {0};

  // With Q / H = q / p in lowest terms, the transform of S peaks at each multiple of 2 pi / q.
  const Tree& tree = levels.tree;
  const std::int64_t peaks = tree.branching / std::gcd(tree.branching, tree.channels) / levels.unit;
  const double collisions_per_unit =
      static_cast<double>(tree.channels) * static_cast<double>(levels.unit) / levels.branching();

  const double variance = variances.of_total[window.first_level] / (run_length * run_length);
  const double of_runs = bandwidth(variance, -std::log(levels.cut));
  const double band = of_runs < pi ? widening * collisions_per_unit * of_runs / run_length : pi;
  const bool decays =
      band * static_cast<double>(peaks) < (levels.wastes_channels() ? most_cover * pi : pi);
  const double reach = (decays ? band : pi) * static_cast<double>(window.period) / (2 * pi);
  // One mode more, so that the outermost lies past the band.
  return modes_near_peaks(window.period, peaks, std::llround(reach) + 1);
}

// Lists the columns of a window's modes, and those of them that are outermost in a band.
void place_modes(SlotWindow& window, const std::vector<std::int64_t>& kept, const Modes& modes,
                 const std::map<std::int64_t, std::size_t>& column_of) {
  const auto is_kept = [&](std::int64_t index) {
    const std::int64_t half = window.period / 2;
    return std::binary_search(kept.begin(), kept.end(),
                              wrapped(index + half, window.period) - half);
  };
  window.columns.clear();
  window.outermost.clear();
  window.has_panel.assign(modes.last_level.size(), false);
  for (const std::int64_t index : kept) {
    window.columns.push_back(column_of.at(index * (modes.period / window.period)));
    window.has_panel[window.columns.back() / lanes] = true;
    if (2 * index != -window.period && !(is_kept(index - 1) && is_kept(index + 1)))
      window.outermost.push_back(window.columns.back());
  }
}

}  // namespace

Modes make_windows(const Levels& levels, const std::vector<Grid>& grids) {
  Modes modes;
  for (const Range& window : slot_ranges(levels, grids)) {
    const auto level = static_cast<int>(modes.window_of.size());
    if (modes.windows.empty() || modes.windows.back().range.low != window.low) {
      modes.windows.push_back({level, level, window});
    }
    modes.windows.back().last_level = level;
    modes.windows.back().range.high = window.high;
    modes.window_of.push_back(modes.windows.size() - 1);
    modes.period = std::max(modes.period, fast_period(window.size()));
  }
  for (SlotWindow& window : modes.windows) {
    window.period = window.range.size() == 1 ? 1 : modes.period;
    while (window.period % 2 == 0 && window.period / 2 >= window.range.size()) window.period /= 2;
  }
  const auto sum_for = [&](int place, int level) {
    const LevelSum sum{modes.window_of[place], levels.waited(level + 1), place};
    if (modes.sums.empty() || modes.sums.back().window != sum.window ||
        modes.sums.back().waited != sum.waited) {
      modes.sums.push_back(sum);
    }
    return modes.sums.size() - 1;
  };
  for (int level = 0; level + 1 < levels.count; ++level) {
    modes.begins_in.push_back(sum_for(level, level));
    modes.ends_in.push_back(sum_for(level + 1, level));
  }
  return modes;
}

void choose_modes(Modes& modes, const Levels& levels, const Variances& variances, double widening) {
  std::vector<std::vector<std::int64_t>> indices;
  std::map<std::int64_t, Range> uses;  // The levels from a mode's first window to its last.
  for (const SlotWindow& window : modes.windows) {
    indices.push_back(bands_of(window, levels, variances, widening));
    for (const std::int64_t index : indices.back()) {
      const auto use =
          uses.try_emplace(index * (modes.period / window.period), Range{window.first_level}).first;
      use->second.high = window.last_level;
    }
  }

  // Modes that are needed together share panels, so that whole panels can be dropped.
  std::vector<std::pair<std::int64_t, Range>> columns(uses.begin(), uses.end());
  std::stable_sort(columns.begin(), columns.end(), [](const auto& left, const auto& right) {
    return std::pair(right.second.high, left.second.low) <
           std::pair(left.second.high, right.second.low);
  });
  std::map<std::int64_t, std::size_t> column_of;
  modes.frequencies.clear();
  modes.last_level.clear();
  for (const auto& [frequency, use] : columns) {
    if (modes.frequencies.size() % lanes == 0)
      modes.last_level.push_back(static_cast<int>(use.high));
    column_of[frequency] = modes.frequencies.size();
    modes.frequencies.push_back(frequency);
  }
  modes.frequencies.resize(lanes * modes.last_level.size(), columns.back().first);
  modes.zero_column = column_of[0];

  for (std::size_t number = 0; number < modes.windows.size(); ++number) {
    place_modes(modes.windows[number], indices[number], modes, column_of);
  }
}

}  // namespace mpcta::detail
