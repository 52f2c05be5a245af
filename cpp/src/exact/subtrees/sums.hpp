// The two loops that take nearly all the time. The vector kernel includes this file, so it must
// define no function.
#pragma once

#include <cstdint>

namespace mpcta::detail::subtrees {

/// Four real parts and then four imaginary parts, aligned to their size.
struct Lanes;

struct Sums {
  /// The sum of `weights[i] * first[i]`.
  void (*weigh)(const double* weights, const Lanes* first, std::int64_t count, Lanes* sum);
  /// The sum of `weights[i] * first[i] * second[-i]`.
  void (*convolve)(const double* weights, const Lanes* first, const Lanes* second,
                   std::int64_t count, Lanes* sum);
};

Sums portable_sums();
Sums avx2_sums();

}  // namespace mpcta::detail::subtrees
