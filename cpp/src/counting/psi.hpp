// The paper's Psi^N_{R,j}: the ways to split N balls into R groups, j of them with two or more.
//
// Only the case R = j is tabled, since Psi^N_{R,j} = C(N, R - j) Psi^{N-R+j}_{j,j}. There the
// recursion `caramba` becomes Psi^k_{x,x} = x Psi^{k-1}_{x,x} + (k - 1) Psi^{k-2}_{x-1,x-1}.
#pragma once

#include <cstdint>
#include <functional>
#include <vector>

#include "counting/scaled.hpp"
#include "support/job.hpp"

namespace mpcta::detail {

/// An integer of any size in base 2^32, least digit first. Zero has no digits.
using Natural = std::vector<std::uint32_t>;

/// Calls `visit(k, x, Psi^k_{x,x})` for every x <= `collisions` and k <= `balls` that has
/// 0 <= k - 2 x <= `surplus`.
void visit_psi(int balls, int collisions, int surplus, Job& job,
               const std::function<void(int, int, const Natural&)>& visit);

/// The table of x! Psi^k_{x,x} / k! = [z^k] (e^z - 1 - z)^x, one x at a time from x = 0.
class PsiColumn {
 public:
  explicit PsiColumn(int balls);

  int collisions() const { return collisions_; }
  Scaled operator[](int balls) const { return ways_[balls]; }
  /// Goes on to one more collision.
  void advance();

 private:
  int collisions_ = 0;
  std::vector<Scaled> ways_;
};

/// Every column from no collision to `balls / 2`.
std::vector<PsiColumn> psi_columns(int balls);

/// log Psi^balls_{R,j} at `R * (balls / 2 + 1) + j`, for R from 0 to `balls`.
std::vector<double> log_psi_table(int balls);

}  // namespace mpcta::detail
