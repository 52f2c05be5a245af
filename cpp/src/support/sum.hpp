#pragma once

namespace mpcta::detail {

/// A sum that carries its rounding error along. A plain sum of a million equal terms loses five
/// digits, and the delay law of a large tree is made of such plateaus.
class Sum {
 public:
  Sum& operator+=(double term) {
    const double total = sum_ + term;
    const double taken = total - sum_;
    lost_ += (sum_ - (total - taken)) + (term - taken);
    sum_ = total;
    return *this;
  }
  double value() const { return sum_ + lost_; }

 private:
  double sum_ = 0;
  double lost_ = 0;
};

}  // namespace mpcta::detail
