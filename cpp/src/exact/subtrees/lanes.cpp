// The two loops that take nearly all the time.
#include "exact/subtrees/lanes.hpp"

namespace mpcta::detail::subtrees {

Lanes weigh(const double* weights, const Lanes* first, std::int64_t count) {
  Lanes sum;
  for (std::int64_t index = 0; index < count; ++index) sum = sum + weights[index] * first[index];
  return sum;
}

Lanes convolve(const double* weights, const Lanes* first, const Lanes* second, std::int64_t count) {
  Lanes sum;
  for (std::int64_t index = 0; index < count; ++index) {
    sum = sum + weights[index] * (first[index] * second[-index]);
  }
  return sum;
}

}  // namespace mpcta::detail::subtrees
