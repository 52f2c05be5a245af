// docs/methods/subtrees.md, "Loops".
#include "exact/subtrees/loops.hpp"

#include <limits>

namespace mpcta::detail::subtrees {
namespace {

constexpr double diverged = std::numeric_limits<double>::quiet_NaN();
// Newton's error is the square of its step, so after a step this small only rounding is left.
constexpr double last_step = 1e-11;
constexpr int most_steps = 60;  // Far from the root, each step still halves the error.

// The sum of term (1 - gap)^k over k.
Lanes geometric(const Lanes& term, const Lanes& gap) {
  return each_lane([&](std::size_t lane) {
    if (!(gap.real[lane] > 0)) return Complex(diverged);
    return times(term.at(lane), std::conj(gap.at(lane))) / gap.norm(lane);
  });
}

Pgf raised(const Pgf& base, std::int64_t exponent) {
  if (exponent == 1) return base;
  const Pgf half = raised(base, exponent / 2);
  return exponent % 2 == 0 ? half * half : half * half * base;
}

// L of an empty node: the root of L = 1 - f + f frame L^Q that lies in the unit disc.
Pgf empty_node(const Setup& rules, const Pgf& frame) {
  const double alarm = rules.outcomes[0].collision;
  const double breeding = alarm * static_cast<double>(rules.branching());
  Pgf node;
  for (int steps = 1; alarm > 0; ++steps) {
    const Pgf but_one = frame * raised(node, rules.branching() - 1);
    const Lanes step = geometric(alarm * (but_one * node).excess - node.excess,
                                 all_lanes(1) - breeding * but_one.value);
    node = from_excess(node.excess + step);
    bool settled = true;
    for (std::size_t lane = 0; lane < lane_count; ++lane) {
      if (!(step.norm(lane) > last_step * last_step * node.excess.norm(lane))) continue;
      settled = false;
      if (steps == most_steps) node.excess.set(lane, diverged);
    }
    if (settled) break;
  }
  return node;
}

}  // namespace

Loops::Loops(const Setup& rules, std::int64_t largest) : rules_(rules), sizes_(1) {
  for (std::int64_t size = 1; size <= largest; ++size) {
    const NodeOutcomes& outcome = rules.outcomes[size];
    Returns& returns = sizes_.emplace_back();
    returns.never = rules.parted(size);
    for (std::int64_t child = 0; child < rules.branching(); ++child) {
      const double together = rules.together(size, child);
      returns.chances.push_back(is_unsent(child) ? together : together * outcome.collision);
      if (!is_unsent(child)) returns.never += together * (outcome.success + outcome.capture);
    }
  }
}

bool Loops::is_unsent(std::int64_t child) const {
  return child + 1 == rules_.branching() && (rules_.tree.skip || rules_.tree.receiver.cancellation);
}

void Loops::start(const std::vector<Pgf>& powers) {
  const std::int64_t last = rules_.branching() - 1;
  const Pgf& frame = powers[rules_.frame_slots()];
  const Pgf node = empty_node(rules_, frame);
  const Pgf siblings = frame * raised(node, last);
  empty_ = siblings * node;
  added_.clear();
  waited_.clear();
  Pgf earlier;  // Below the empty children before this one.
  for (std::int64_t child = 0; child <= last; ++child, earlier = earlier * node) {
    const Pgf wait =
        is_unsent(child) ? powers[last] : powers[rules_.one_channel ? child + 1 : 1] * earlier;
    const bool ends_there = is_unsent(child) || rules_.tree.receiver.cancellation;
    waited_.push_back(wait.excess);
    added_.push_back(ends_there ? wait.excess : siblings.excess);
  }
}

Row Loops::closed(std::int64_t size, const Row& once) const {
  if (size == 0) return {empty_};
  const Returns& returns = sizes_[size];
  const auto gap = [&](const std::vector<Lanes>& excesses) {
    Lanes sum = all_lanes(returns.never);
    for (std::size_t child = 0; child < excesses.size(); ++child) {
      sum = sum - returns.chances[child] * excesses[child];
    }
    return sum;
  };
  return {from_excess(geometric(once.slots.excess, gap(added_))),
          geometric(once.wins, gap(waited_))};
}

}  // namespace mpcta::detail::subtrees
