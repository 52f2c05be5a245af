#include "paper/transitions.hpp"

#include <cmath>

#include "counting/partitions.hpp"
#include "counting/population.hpp"
#include "paper/contour_step.hpp"
#include "paper/levels.hpp"
#include "paper/offspring.hpp"

namespace mpcta::detail::paper {
namespace {

// One task for each (x, k), so that the sums do not depend on the threads.
std::vector<Band> table_by_partitions(int contenders, const std::vector<PsiColumn>& columns,
                                      Job& job, double share) {
  struct Cell {
    int x, k;
    double partitions;
  };
  std::vector<Band> table(columns.size());
  std::vector<Cell> cells;
  double partitions = 0;
  for (int x = 0; 2 * x <= contenders; ++x) {
    table[x].cover(2 * x, x == 0 ? 1 : contenders + 1);
    for (int k = table[x].first; k < table[x].end(); ++k) {
      cells.push_back({x, k, count_partitions(k, x)});
      partitions += cells.back().partitions;
    }
  }
  job.parallel_for(cells.size(), [&](std::size_t index, int) {
    const Cell& cell = cells[index];
    table[cell.x][cell.k] = offspring_by_partitions(cell.k, columns[cell.x]);
    job.advance(share * cell.partitions / partitions);
  });
  return table;
}

}  // namespace

Transitions::Transitions(int contenders, bool partitions, Job& job, double share)
    : contenders_(contenders), job_(job) {
  if (contenders <= most_closed_form) columns_ = psi_columns(contenders);
  if (partitions) {
    offspring_ = table_by_partitions(contenders, columns_, job, share);
    return;
  }
  for (const PsiColumn& column : columns_) {
    offspring_.push_back(offspring_in_closed_form(contenders, column.collisions(), columns_));
  }
  job.advance(share);
}

Step Transitions::collisions(int level, double floor) const {
  if (columns_.empty()) return step_on_contour(contenders_, level, floor, job_);

  Scaled one_way = 1;  // N! / (2^m)^N
  for (int n = 1; n <= contenders_; ++n) one_way = one_way * std::ldexp(n, -level);

  const std::vector<Scaled> places = collision_places(contenders_, level);
  Step step;
  step.joint.cover(0, static_cast<int>(places.size()));
  for (int x = 0; x < step.joint.end(); ++x) {
    const Run<Scaled> ways = level_ways(contenders_, level, columns_[x], places[x] * one_way);
    for (int k = offspring_[x].first; k < offspring_[x].end(); ++k) {
      const double probability = ways[k].value();
      if (probability > floor) {
        add(step.joint[x], offspring_[x][k], probability);
      } else {
        step.cut += probability;
      }
    }
  }
  step.cut += trim(step.joint, floor);
  return step;
}

std::vector<Step> Transitions::first_levels(int levels, double floor, double share) const {
  std::vector<Step> steps(levels);
  const auto take_step = [&](std::size_t index, int) {
    const int level = static_cast<int>(index);
    steps[index] = collisions(level, floor);
    job_.advance(share * share_of_level(contenders_, level));
  };
  if (columns_.empty()) {
    job_.parallel_for(steps.size(), take_step);
  } else {
    for (std::size_t index = 0; index < steps.size(); ++index) take_step(index, 0);
  }
  return steps;
}

double share_of_level(int contenders, int level) {
  const double load = std::ldexp(contenders, -level);
  return poisson_collided(load) / load * std::log(2.0);
}

Band to_slots(const Band& collisions, std::int64_t channels) {
  Band slots;
  for (int x = collisions.first; x < collisions.end(); ++x) {
    const Strip& from = collisions[x];
    if (from.empty()) continue;
    Strip& to = slots.at(slots_after(x, channels));
    to.cover(slots_after(from.first, channels), slots_after(from.end() - 1, channels) + 1);
    for (int next = from.first; next < from.end(); ++next) {
      to[slots_after(next, channels)] += from[next];
    }
  }
  return slots;
}

}  // namespace mpcta::detail::paper
