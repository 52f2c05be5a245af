#include "paper/chain.hpp"

#include <utility>

namespace mpcta::detail::paper {
namespace {

// Below this many multiplications a level is done before a thread has started.
constexpr double threaded_work = 2e6;

// The weight of the intervals that hold each integer, from the weights that open at it and those
// that close just before it. Summing from the nearer end keeps the digits of both tails.
Strip open_intervals(Strip opening, Strip closing) {
  opening.cover(closing.first, closing.end());
  closing.cover(opening.first, opening.end());
  Strip open = opening, not_yet_open = opening;
  Sum opened, closed;
  for (int d = open.end() - 1; d >= open.first; --d) {
    not_yet_open[d] = opened.value();
    open[d] = closed.value() - opened.value();
    opened += opening[d];
    closed += closing[d];
  }
  opened = closed = Sum();
  for (int d = open.first; d < open.end(); ++d) {
    opened += opening[d];
    closed += closing[d];
    if (closed.value() < not_yet_open[d]) open[d] = opened.value() - closed.value();
    open[d] = std::max(open[d], 0.0);
  }
  return open;
}

}  // namespace

SlotChain::SlotChain(std::int64_t channels, double floor)
    : channels_(channels), floor_(floor), joint_{slots_after(1, channels), {{0, {1}}}} {}

void SlotChain::advance(const Step& collisions, Job& job) {
  Band moves = to_slots(collisions.joint, channels_);  // Becomes P(T_{h+1} = t' | T_h = t).
  moves.at(0) = {0, {1}};
  moves.cover(joint_.first, joint_.end());
  Band next;
  Strip weights = marginal(joint_);
  double work = 0;
  for (int t = joint_.first; t < joint_.end(); ++t) {
    const double total = mass(moves[t]);
    if (total == 0) {
      cut_ += weights[t];
      moves[t] = {};
    }
    for (double& move : moves[t].values) move /= total;
    next.cover(moves[t].first, moves[t].end());
    work += static_cast<double>(moves[t].values.size() * joint_[t].values.size());
  }

  const auto fill_row = [&](std::size_t index, int) {
    const int slots = next.first + static_cast<int>(index);
    for (int t = joint_.first; t < joint_.end(); ++t) {
      if (moves[t].holds(slots) && moves[t][slots] > 0) {
        add(next[slots], joint_[t], moves[t][slots], t);
      }
    }
  };
  if (work > threaded_work) {
    job.parallel_for(next.values.size(), fill_row);
  } else {
    for (std::size_t index = 0; index < next.values.size(); ++index) fill_row(index, 0);
  }
  cut_ += collisions.cut + trim(next, floor_);
  joint_ = std::move(next);
}

Strip SlotChain::success_slots(const Strip& collisions) const {
  // Given T_h = t, the success is in each of the first t - 1 slots with the chance
  // full[t] / all[t], and in the last with the chance last[t] / all[t] (`cuerotroleo_`).
  Strip all, full, last;
  const auto channels = static_cast<double>(channels_);
  for (int x = std::max(collisions.first, 1); x < collisions.end(); ++x) {
    const int t = slots_after(x, channels_);
    const double per_node = collisions[x] / (2 * x);
    all.at(t) += collisions[x];
    full.at(t) += per_node * channels;
    last.at(t) += per_node * (2 * x - channels * (t - 1));
  }

  Strip opening, closing, law;
  for (int t = joint_.first; t < joint_.end(); ++t) {
    if (!all.holds(t) || all[t] == 0) continue;
    add(law, joint_[t], last[t] / all[t], t);
    if (t == 1) continue;
    add(opening, joint_[t], full[t] / all[t], 1);
    add(closing, joint_[t], full[t] / all[t], t);
  }
  add(law, open_intervals(std::move(opening), std::move(closing)));
  return law;
}

}  // namespace mpcta::detail::paper
