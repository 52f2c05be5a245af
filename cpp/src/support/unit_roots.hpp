#pragma once

#include <cstddef>
#include <cstdint>
#include <vector>

#include "support/precise.hpp"

namespace mpcta::detail {

inline constexpr double pi = 3.141592653589793;

/// The remainder from 0 to `period - 1`, for a value of either sign.
inline std::int64_t wrapped(std::int64_t value, std::int64_t period) {
  const std::int64_t remainder = value % period;
  return remainder < 0 ? remainder + period : remainder;
}

/// The roots e^(2 pi i index / period), each the product of entries from two short tables.
class UnitRoots {
 public:
  explicit UnitRoots(std::int64_t period) : period_(period) {
    while ((std::int64_t{1} << (2 * bits_)) < period) ++bits_;
    const PreciseComplex step = turn(1, period);
    fine_.push_back(precise_one);
    while (fine_.size() <= std::size_t{1} << bits_) fine_.push_back(times(fine_.back(), step));
    coarse_.push_back(precise_one);
    while (coarse_.size() <= static_cast<std::size_t>(period >> bits_)) {
      coarse_.push_back(times(coarse_.back(), fine_.back()));
    }
  }

  std::int64_t period() const { return period_; }

  PreciseComplex precise(std::int64_t index) const {
    const auto place = static_cast<std::size_t>(wrapped(index, period_));
    return times(coarse_[place >> bits_], fine_[place & mask()]);
  }

  Complex operator()(std::int64_t index) const {
    const auto place = static_cast<std::size_t>(wrapped(index, period_));
    return times(rounded(coarse_[place >> bits_]), rounded(fine_[place & mask()]));
  }

 private:
  std::size_t mask() const { return (std::size_t{1} << bits_) - 1; }

  std::int64_t period_;
  int bits_ = 0;
  std::vector<PreciseComplex> fine_, coarse_;
};

}  // namespace mpcta::detail
