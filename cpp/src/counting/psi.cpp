#include "counting/psi.hpp"

#include <algorithm>
#include <limits>

namespace mpcta::detail {
namespace {

// total = total * factor + other * other_factor, for factors below 2^30.
void combine(Natural& total, std::uint64_t factor, const Natural& other,
             std::uint64_t other_factor) {
  total.resize(std::max(total.size(), other.size()) + 1);
  std::uint64_t carry = 0;
  for (std::size_t digit = 0; digit < total.size(); ++digit) {
    carry += total[digit] * factor + (digit < other.size() ? other[digit] * other_factor : 0);
    total[digit] = static_cast<std::uint32_t>(carry);
    carry >>= 32U;
  }
  while (!total.empty() && total.back() == 0) total.pop_back();
}

}  // namespace

void visit_psi(int balls, int collisions, int surplus, Job& job,
               const std::function<void(int, int, const Natural&)>& visit) {
  // column[extra] is Psi^{2x+extra}_{x,x}.
  std::vector<Natural> column(surplus + 1);
  column[0] = {1};
  const Natural zero;
  for (int x = 0; x <= collisions; ++x) {
    for (int extra = 0; extra <= std::min(surplus, balls - 2 * x); ++extra) {
      const int k = 2 * x + extra;
      if (x > 0) combine(column[extra], k - 1, extra > 0 ? column[extra - 1] : zero, x);
      visit(k, x, column[extra]);
    }
    job.advance(1.0 / (collisions + 1));
  }
}

PsiColumn::PsiColumn(int balls) : ways_(balls + 1) { ways_[0] = 1; }

void PsiColumn::advance() {
  const int x = ++collisions_;
  const int size = static_cast<int>(ways_.size());
  Scaled two_back, one_back, latest;  // The first two are of the column before.
  for (int k = 2 * x - 2; k < size; ++k) {
    if (k >= 2 * x) latest = (latest + two_back) * x / k;
    two_back = one_back;
    one_back = ways_[k];
    ways_[k] = latest;
  }
}

std::vector<PsiColumn> psi_columns(int balls) {
  std::vector<PsiColumn> columns;
  for (PsiColumn column(balls); 2 * column.collisions() <= balls; column.advance()) {
    columns.push_back(column);
  }
  return columns;
}

std::vector<double> log_psi_table(int balls) {
  std::vector<Scaled> factorial(balls + 1, 1.0);
  for (int n = 1; n <= balls; ++n) factorial[n] = factorial[n - 1] * n;

  const std::size_t width = balls / 2 + 1;
  std::vector<double> table((balls + 1) * width, -std::numeric_limits<double>::infinity());
  for (PsiColumn column(balls); 2 * column.collisions() <= balls; column.advance()) {
    const int x = column.collisions();
    for (int singles = 0; singles <= balls - 2 * x; ++singles) {
      const Scaled orders = factorial[balls] / factorial[singles] / factorial[x];
      table[(x + singles) * width + x] = (orders * column[balls - singles]).log();
    }
  }
  return table;
}

}  // namespace mpcta::detail
