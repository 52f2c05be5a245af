// docs/methods/exact.md, "The delay is a sum of plateaus".
#include "exact/spectral/point.hpp"

#include <algorithm>
#include <utility>

namespace mpcta::detail {
namespace {

// The state is the weight of each row of X_m, for each mode of S_m that is still alive.
class PointRun {
 public:
  PointRun(const Plan& plan, const PoissonLevels& poisson, Workspace& workspace, Job& job)
      : plan_(plan),
        levels_(plan.levels),
        poisson_(poisson),
        job_(job),
        algebra_(job.kernel()),
        transition_(workspace.transition),
        transforms_(plan),
        state_(workspace.state),
        scratch_(workspace.scratch) {}

  Transforms run(const std::vector<int>& last_level) {
    for (std::size_t panel = 0; panel < plan_.panels(); ++panel) {
      if (last_level[panel] >= 0) alive_.push_back(panel);
    }
    start();
    for (int level = 0; !alive_.empty(); ++level) {
      send(level);
      if (level + 2 == levels_.count) break;
      go_on(level, last_level);
      job_.advance();
    }
    for (std::size_t panel = 0; panel < plan_.panels(); ++panel) {
      // The trees that ended early are only a part of the length, and may be larger than the whole.
      double size = 0;
      for (int level = 0; level < static_cast<int>(plan_.lengths()); ++level) {
        if (last_level[panel] + 1 < levels_.count) ended_at(level, panel) = {};
        size += magnitude(&ended_at(level, panel));
      }
      mark_needed(panel, levels_.count - 1, size);
    }
    return std::move(transforms_);
  }

 private:
  Panel& ended_at(int level, std::size_t panel) {
    return transforms_.length[(plan_.lengths() > 1 ? level * plan_.panels() : 0) + panel];
  }

  // Level 0 takes no slot of S, so every mode starts from the same weights.
  void start() {
    const Grid& grid = plan_.grids[0];
    const double roots = levels_.nodes(0);
    transition_.prepare(poisson_.offspring[0], {levels_.tree.roots, 1, 1}, roots, grid,
                        std::pow(negligible(), 1 / roots));
    Panel weight, ended{};
    for (std::size_t lane = 0; lane < lanes; ++lane) set_lane(weight, lane, poisson_.weight);
    grow(state_, std::max<std::size_t>(alive_.size(), 1) * grid.rows);
    transition_.apply(&weight, {0, 1}, 0, 0, state_.data(), ended);
    for (std::size_t place = grid.rows; place < alive_.size() * grid.rows; ++place) {
      state_[place] = state_[place - grid.rows];
    }
    for (const std::size_t panel : alive_) ended_at(0, panel) = ended;
  }

  // Reads off the successes among the children of this level's collisions, and adds their slots.
  void send(int level) {
    const Grid& grid = plan_.grids[level];
    const RowWeights& row_weights = plan_.row_weights[level];
    const Modes& modes = plan_.modes;
    const auto channels = static_cast<double>(grid.channels);
    const std::size_t before = modes.begins_in[level], after = modes.ends_in[level];
    weigh_successes(level);
    grow(scratch_, grid.rows);
    // A row stands for `step` values of X, and all but one of its collisions may be left to come.
    const double budget = sliver() / static_cast<double>(grid.step) /
                          std::pow(poisson_.future[level], static_cast<double>(grid.first - 1));
    live_rows_.resize(alive_.size());

    for (std::size_t place = 0; place < alive_.size(); ++place) {
      const std::size_t panel = alive_[place];
      transforms_.last_run[panel] = level;
      Panel* weights = &state_[place * grid.rows];
      const Span rows = live_rows_[place] = trimmed(weights, {0, grid.rows}, budget);
      const auto record = [&](Panels& transforms, std::size_t sum, const Panel& value,
                              double factor) {
        add(transforms[sum * plan_.panels() + panel], value, factor);
        mark_needed(panel, level,
                    plan_.cdf_gain(modes.sums[sum].window) * std::abs(factor) * magnitude(&value));
      };
      if (panel == modes.zero_column / lanes) {
        transforms_.shares[level + 1] =
            lane_of(algebra_.dot(all_successes_, rows, weights), modes.zero_column % lanes);
        mark_needed(panel, level, std::abs(transforms_.shares[level + 1]));
      }
      if (with_delay_ && modes.windows[modes.window_of[level]].has_panel[panel]) {
        record(transforms_.rises, before, algebra_.dot(success_before_, rows, weights), channels);
      }
      const bool wanted = with_delay_ && modes.windows[modes.window_of[level + 1]].has_panel[panel];
      if (wanted && !row_weights.unused.empty()) {
        algebra_.modulate(weights, &row_weights.unused[panel * grid.rows], rows, scratch_.data());
        record(transforms_.unused, after, algebra_.dot(success_, rows, scratch_.data()), 1);
      }
      algebra_.modulate(weights, &row_weights.sending[panel * grid.rows], rows, weights);
      if (level + 2 == levels_.count)
        add(ended_at(level + 1, panel), algebra_.dot(closing_, rows, weights));
      if (!wanted) continue;
      if (grid.step == 1 && levels_.wastes_channels()) {
        record(transforms_.unused, after, algebra_.dot(success_unused_, rows, weights), 1);
      }
      record(transforms_.rises, after, algebra_.dot(success_, rows, weights), -channels);
    }
  }

  // For each row, rho(x) = gamma^(x - 1) child_success over the tree's mean successes, and its
  // products with what `send` sums.
  void weigh_successes(int level) {
    const Grid& grid = plan_.grids[level];
    const PoissonNode& node = poisson_.nodes[level];
    const Complex success =
        child_success(node, poisson_.nodes[level + 1], levels_.branching()) / successes_;
    for (auto* weights :
         {&closing_, &success_, &success_before_, &all_successes_, &success_unused_})
      weights->resize(grid.rows);
    fill_powers(node.closing, {grid.first - 1, grid.step, grid.rows}, closing_.data());
    for (std::size_t row = 0; row < grid.rows; ++row) {
      success_[row] = times(success, closing_[row]);
      success_before_[row] = success_[row] * plan_.row_weights[level].plain[row];
      all_successes_[row] =
          success_before_[row] * static_cast<double>(levels_.tree.branching * grid.value(row));
      if (grid.step == 1)
        success_unused_[row] = success_[row] * plan_.row_weights[level].spare[row];
      closing_[row] = times(closing_[row], rounded(node.closing));
    }
  }

  // Drops the panels that can add nothing more, and takes the others to the next level. What x
  // collisions can still add is at most the level's future to the power x.
  void go_on(int level, const std::vector<int>& last_level) {
    const Grid &grid = plan_.grids[level], &next = plan_.grids[level + 1];
    const auto first = static_cast<double>(grid.first);
    const double future = std::pow(poisson_.future[level], first);
    double largest = 0;
    kept_.clear();
    for (std::size_t place = 0; place < alive_.size(); ++place) {
      if (last_level[alive_[place]] <= level) continue;
      const Span rows = live_rows_[place];
      const double size = magnitude(state_.data() + place * grid.rows + rows.start, rows.size());
      if (size * future <= negligible()) continue;
      kept_.emplace_back(place, size);
      largest = std::max(largest, size);
    }

    const double later = std::pow(poisson_.future[level + 1], static_cast<double>(next.window.low));
    if (!kept_.empty()) {
      // Two bounds on what a root can give: the least power of |F|, and its mean power.
      const double allowed = negligible() / later;
      const double least = std::max(std::pow(allowed / largest, 1 / first),
                                    1 + std::log(allowed / std::abs(poisson_.weight)) / grid.mean);
      transition_.prepare(poisson_.offspring[level + 1], {grid.first, grid.step, grid.rows},
                          grid.mean, next, least);
    }
    grow(scratch_, kept_.size() * next.rows);
    const double budget = sliver() / later;
    for (std::size_t kept = 0; kept < kept_.size(); ++kept) {
      const auto [place, size] = kept_[kept];
      const Span rows = live_rows_[place];
      const double least = !transition_.uses_roots()
                               ? 0
                               : std::pow(budget / size / static_cast<double>(grid.step),
                                          1 / static_cast<double>(grid.value(rows.start)));
      alive_[kept] = alive_[place];
      transition_.apply(&state_[place * grid.rows], rows, least, budget,
                        &scratch_[kept * next.rows], ended_at(level + 1, alive_[kept]));
    }
    alive_.resize(kept_.size());
    state_.swap(scratch_);
  }

  // The points next to this one will run the panel as far as it gave more than the cut.
  void mark_needed(std::size_t panel, int level, double size) {
    if (size > levels_.cut) transforms_.last_level[panel] = level;
  }

  // A tenth of the cut, since such parts are dropped at many points and levels.
  double negligible() const { return levels_.cut / 10; }
  // And a tenth of that for the ends of a panel, which are dropped again at every level.
  double sliver() const { return negligible() / 10; }

  const Plan& plan_;
  const Levels& levels_;
  const PoissonLevels& poisson_;
  Job& job_;
  const double successes_ = levels_.successes();
  const bool with_delay_ = !is_depth_first(levels_.tree);
  Algebra algebra_;
  Transition& transition_;
  Transforms transforms_;
  std::vector<std::size_t> alive_;
  std::vector<Span> live_rows_;  // By place in `alive_`. The other rows are negligible.
  std::vector<std::pair<std::size_t, double>> kept_;  // The places that go on, and their sizes.
  Panels &state_, &scratch_;                          // By place in `alive_`, then row.
  // By row: gamma^x, rho, and rho times the plain weight, the children and the unused channels.
  std::vector<Complex> closing_, success_, success_before_, all_successes_, success_unused_;
};

}  // namespace

Transforms run_point(const Plan& plan, const PoissonLevels& poisson,
                     const std::vector<int>& last_level, Workspace& workspace, Job& job) {
  return PointRun(plan, poisson, workspace, job).run(last_level);
}

}  // namespace mpcta::detail
