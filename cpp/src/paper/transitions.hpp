// From one level to the next: the joint law of their collisions, and of their slots.
#pragma once

#include <cstdint>
#include <vector>

#include "counting/psi.hpp"
#include "paper/strip.hpp"
#include "support/job.hpp"

namespace mpcta::detail::paper {

/// The most contenders for which the levels are modelled.
inline constexpr int most_contenders = 10'000;

/// Two levels in a row.
struct Step {
  Band joint;      ///< `joint[now][next]`.
  double cut = 0;  ///< A bound on the mass that was left out.
};

/// P(X_m = x, X_{m+1} = x') for one N: the lemma `knoedel`, times P(X_m = x).
class Transitions {
 public:
  /// Takes `share` of the job. Up to `most_closed_form` contenders it tables `senf` here.
  Transitions(int contenders, bool partitions, Job& job, double share);

  /// Probabilities up to `floor` may be left out.
  Step collisions(int level, double floor) const;
  /// The same for every m below `levels`, which takes `share` of the job.
  std::vector<Step> first_levels(int levels, double floor, double share) const;

 private:
  int contenders_;
  Job& job_;
  std::vector<PsiColumn> columns_;
  std::vector<Band> offspring_;  // [x][k][x']
};

/// About the level's share of all collisions, and so of the work.
double share_of_level(int contenders, int level);

/// The slots that the children of that many collisions take (`lagrange`).
inline int slots_after(int collisions, std::int64_t channels) {
  return collisions == 0 ? 0 : static_cast<int>((2 * collisions - 1) / channels) + 1;
}

/// P(T_{m+1} = t, T_{m+2} = t') from P(X_m = x, X_{m+1} = x') (`kaisersemmel`).
Band to_slots(const Band& collisions, std::int64_t channels);

}  // namespace mpcta::detail::paper
