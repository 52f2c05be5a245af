// From a few Fourier modes back to masses on the integers.
#pragma once

#include <cstdint>
#include <vector>

#include "support/job.hpp"
#include "support/precise.hpp"
#include "support/series.hpp"
#include "support/unit_roots.hpp"

namespace mpcta::detail {

/// The transform of some masses p, the sum of p(s) e^(i omega s), at omega = 2 pi index / period.
struct Mode {
  std::int64_t index;
  Complex value;
};

/// The least period of at least `size` that is a power of two times a number below 16.
std::int64_t fast_period(std::int64_t size);

/// The indices, between -period/2 and period/2, within `reach` of a multiple of period / `peaks`.
/// They are sorted, and each but -period/2 comes with its negative.
std::vector<std::int64_t> modes_near_peaks(std::int64_t period, std::int64_t peaks,
                                           std::int64_t reach);

/// The real parts of the `count` masses from `first` on, with absent modes taken as zero.
Series synthesize(const std::vector<Mode>& modes, const UnitRoots& roots, std::int64_t first,
                  std::int64_t count, Job& job);

}  // namespace mpcta::detail
