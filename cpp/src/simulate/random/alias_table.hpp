// Draws from a finite law in constant time, by Walker's alias method.
#pragma once

#include <vector>

#include "simulate/vector/kernels/routines.hpp"

namespace mpcta::detail::simulation {

/// The low 24 bits of a random word choose a column. The other 40 choose between the column's own
/// value and its alias, so each chance is met to within 2^-40.
class AliasTable {
 public:
  /// Up to 2^24 `weights`, of any scale.
  explicit AliasTable(std::vector<double> weights);

  Count pick(Word word) const {
    const Word column = word & mask_, entry = entries_[column];
    return static_cast<Count>(((word | value_bits) < entry ? column : entry) & value_bits);
  }

 private:
  static constexpr Word value_bits = (Word{1} << 24) - 1;

  std::vector<Word> entries_;  // The share of the column's own value, above the bits of its alias.
  Word mask_ = 0;
};

}  // namespace mpcta::detail::simulation
