// Plain loops over the lanes, which the compiler maps to whatever vectors the platform always has.
#include "exact/subtrees/lanes.hpp"
#include "exact/subtrees/sums.hpp"

namespace mpcta::detail::subtrees {
namespace {

void weigh(const double* weights, const Lanes* first, std::int64_t count, Lanes* sum) {
  // Summed in place, or GCC vectorises across terms, at a third of the speed.
  *sum = {};
  for (std::int64_t index = 0; index < count; ++index) *sum = *sum + weights[index] * first[index];
}

void convolve(const double* weights, const Lanes* first, const Lanes* second, std::int64_t count,
              Lanes* sum) {
  Lanes own;
  for (std::int64_t index = 0; index < count; ++index) {
    own = own + weights[index] * (first[index] * second[-index]);
  }
  *sum = own;
}

}  // namespace

Sums portable_sums() { return {weigh, convolve}; }

}  // namespace mpcta::detail::subtrees
