// The paper's Markov approximation: the slots of a level depend only on those of the level before.
#pragma once

#include <cstdint>

#include "paper/strip.hpp"
#include "paper/transitions.hpp"
#include "support/job.hpp"

namespace mpcta::detail::paper {

/// The recursion `currywurst_` over P(T_h = t, S_{h-1} = s), from h = 1. It needs N >= 2.
class SlotChain {
 public:
  /// Probabilities up to `floor` may be left out.
  SlotChain(std::int64_t channels, double floor);

  /// `joint()[t][s]`. The row t = 0 holds the trees that have ended.
  const Band& joint() const { return joint_; }
  /// A bound on the mass that has been left out or misplaced so far.
  double cut() const { return cut_; }

  /// Goes from level h to h + 1, given the step from X_{h-1} to X_h.
  void advance(const Step& collisions, Job& job);

  /// P(S_{h-1} + V_h = d, T_h > 0), given the law of X_{h-1} (`damian`, `marron`, `ketchup`).
  Strip success_slots(const Strip& collisions) const;

 private:
  std::int64_t channels_;
  double floor_;
  Band joint_;
  double cut_ = 0;
};

}  // namespace mpcta::detail::paper
