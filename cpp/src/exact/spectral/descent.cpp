#include "exact/spectral/descent.hpp"

#include <algorithm>
#include <utility>

namespace mpcta::detail {
namespace {

class Descent {
 public:
  Descent(const Plan& plan, const Generations& generations, Workspace& workspace, Job& job)
      : plan_(plan),
        levels_(plan.levels),
        generations_(generations),
        job_(job),
        algebra_(job.kernel()),
        transition_(workspace.transition),
        spectra_(plan),
        state_(workspace.state),
        scratch_(workspace.scratch) {}

  Spectra run(const std::vector<int>& last_level) {
    for (std::size_t panel = 0; panel < plan_.panels(); ++panel) {
      if (last_level[panel] >= 0) alive_.push_back(panel);
    }
    start();
    for (int level = 0; !alive_.empty(); ++level) {
      send(level);
      if (level + 2 == levels_.count) break;
      step(level, last_level);
      job_.advance();
    }
    for (std::size_t panel = 0; panel < plan_.panels(); ++panel) {
      // The trees that ended early are only a part of the length, and may be larger than the whole.
      if (last_level[panel] + 1 < levels_.count) spectra_.length[panel] = {};
      note(panel, levels_.count - 1, magnitude(&spectra_.length[panel]));
    }
    return std::move(spectra_);
  }

 private:
  // Level 0 takes no slot of S, so every mode starts from the same weights.
  void start() {
    const Grid& grid = plan_.grids[0];
    const double roots = levels_.nodes(0);
    transition_.prepare(generations_.offspring[0], {levels_.tree.roots, 1, 1}, roots, grid,
                        std::pow(negligible(), 1 / roots));
    Panel weight, ended{};
    for (std::size_t lane = 0; lane < lanes; ++lane) set_lane(weight, lane, generations_.weight);
    grow(state_, std::max<std::size_t>(alive_.size(), 1) * grid.rows);
    transition_.apply(&weight, state_.data(), ended);
    for (std::size_t place = grid.rows; place < alive_.size() * grid.rows; ++place) {
      state_[place] = state_[place - grid.rows];
    }
    for (const std::size_t panel : alive_) spectra_.length[panel] = ended;
  }

  // Reads off the successes among the children of this level's collisions, and adds their slots.
  void send(int level) {
    const Grid& grid = plan_.grids[level];
    const Quadrature& quadrature = plan_.quadratures[level];
    const Clock& clock = plan_.clock;
    const auto channels = static_cast<double>(grid.channels);
    const std::size_t before = clock.stage_of[level], after = clock.stage_of[level + 1];
    weigh_rows(level);
    grow(scratch_, grid.rows);

    for (std::size_t place = 0; place < alive_.size(); ++place) {
      const std::size_t panel = alive_[place];
      Panel* weights = &state_[place * grid.rows];
      const auto record = [&](Panels& spectra, std::size_t stage, const Panel& value,
                              double factor) {
        add(spectra[stage * plan_.panels() + panel], value, factor);
        note(panel, level, plan_.leverage(stage) * std::abs(factor) * magnitude(&value));
      };
      if (panel == clock.zero_column / lanes) {
        spectra_.shares[level + 1] =
            algebra_.dot(per_level_, weights).real[clock.zero_column % lanes];
      }
      if (clock.stages[before].has_panel[panel]) {
        record(spectra_.edges, before, algebra_.dot(before_sending_, weights), channels);
      }
      const bool wanted = clock.stages[after].has_panel[panel];
      if (wanted && !quadrature.unused.empty()) {
        algebra_.modulate(weights, &quadrature.unused[panel * grid.rows], grid.rows,
                          scratch_.data());
        record(spectra_.unused, after, algebra_.dot(per_node_, scratch_.data()), 1);
      }
      algebra_.modulate(weights, &quadrature.sending[panel * grid.rows], grid.rows, weights);
      if (!wanted) continue;
      if (grid.step == 1 && levels_.wastes_channels()) {
        record(spectra_.unused, after, algebra_.dot(per_spare_, weights), 1);
      }
      record(spectra_.edges, after, algebra_.dot(per_node_, weights), -channels);
      if (level + 2 == levels_.count) add(spectra_.length[panel], algebra_.dot(closing_, weights));
    }
  }

  // With x collisions, a given child holds a success with weight child_success closing^(x - 1).
  void weigh_rows(int level) {
    const Grid& grid = plan_.grids[level];
    const Node& node = generations_.nodes[level];
    const Complex success =
        child_success(node, generations_.nodes[level + 1], levels_.branching()) / successes_;
    for (auto* weights : {&closing_, &per_node_, &before_sending_, &per_level_, &per_spare_})
      weights->resize(grid.rows);
    fill_powers(node.closing, {grid.first - 1, grid.step, grid.rows}, closing_.data());
    for (std::size_t row = 0; row < grid.rows; ++row) {
      per_node_[row] = times(success, closing_[row]);
      before_sending_[row] = per_node_[row] * plan_.quadratures[level].plain[row];
      per_level_[row] =
          before_sending_[row] * static_cast<double>(levels_.tree.branching * grid.value(row));
      if (grid.step == 1) per_spare_[row] = per_node_[row] * plan_.quadratures[level].spare[row];
      closing_[row] = times(closing_[row], rounded(node.closing));
    }
  }

  void step(int level, const std::vector<int>& last_level) {
    const Grid &grid = plan_.grids[level], &next = plan_.grids[level + 1];
    const auto first = static_cast<double>(grid.first);
    const double future = std::pow(generations_.future[level], first);
    double largest = 0;
    std::vector<std::size_t> places;
    for (std::size_t place = 0; place < alive_.size(); ++place) {
      if (last_level[alive_[place]] <= level) continue;
      const double size = magnitude(&state_[place * grid.rows], grid.rows);
      if (size * future <= negligible()) continue;
      places.push_back(place);
      largest = std::max(largest, size);
    }

    if (!places.empty()) {
      // Two bounds on what a root can give: the least power of |F|, and its mean power.
      const double allowed = negligible() / std::pow(generations_.future[level + 1],
                                                     static_cast<double>(next.window.low));
      const double least =
          std::max(std::pow(allowed / largest, 1 / first),
                   1 + std::log(allowed / std::abs(generations_.weight)) / grid.mean);
      transition_.prepare(generations_.offspring[level + 1], {grid.first, grid.step, grid.rows},
                          grid.mean, next, least);
    }
    grow(scratch_, places.size() * next.rows);
    for (std::size_t kept = 0; kept < places.size(); ++kept) {
      alive_[kept] = alive_[places[kept]];
      transition_.apply(&state_[places[kept] * grid.rows], &scratch_[kept * next.rows],
                        spectra_.length[alive_[kept]]);
    }
    alive_.resize(places.size());
    state_.swap(scratch_);
  }

  void note(std::size_t panel, int level, double size) {
    if (size > levels_.cut) spectra_.last_level[panel] = level;
  }

  double negligible() const { return levels_.cut / 10; }

  const Plan& plan_;
  const Levels& levels_;
  const Generations& generations_;
  Job& job_;
  const double successes_ = levels_.population.mean * levels_.success();
  Algebra algebra_;
  Transition& transition_;
  Spectra spectra_;
  std::vector<std::size_t> alive_;
  Panels &state_, &scratch_;  // By place in `alive_`, then row.
  std::vector<Complex> closing_, per_node_, before_sending_, per_level_, per_spare_;
};

}  // namespace

double Plan::leverage(std::size_t stage) const {
  // Summed twice over a period L, a mode grows by L / (2 pi)^2 at most.
  return 1 + static_cast<double>(clock.stages[stage].period * levels.unit) / (4 * pi * pi);
}

Spectra::Spectra(const Plan& plan)
    : edges(plan.clock.stages.size() * plan.panels()),
      unused(edges.size()),
      length(plan.panels()),
      shares(static_cast<std::size_t>(plan.levels.count)),
      last_level(plan.panels(), -1) {}

void Spectra::operator+=(const Spectra& other) {
  for (std::size_t place = 0; place < edges.size(); ++place) {
    add(edges[place], other.edges[place]);
    add(unused[place], other.unused[place]);
  }
  for (std::size_t panel = 0; panel < length.size(); ++panel)
    add(length[panel], other.length[panel]);
  for (std::size_t level = 0; level < shares.size(); ++level) shares[level] += other.shares[level];
}

Spectra descend(const Plan& plan, const Generations& generations,
                const std::vector<int>& last_level, Workspace& workspace, Job& job) {
  return Descent(plan, generations, workspace, job).run(last_level);
}

}  // namespace mpcta::detail
