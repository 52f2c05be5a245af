// Draws the number of contenders of a tree.
#pragma once

#include <vector>

#include <mpcta/tree.hpp>

#include "simulate/stream.hpp"

namespace mpcta::detail::simulation {

/// The cdf of a load, built with + * / alone, so that every platform has the same bits.
class LoadTable {
 public:
  explicit LoadTable(const Load& load);

  bool is_fixed() const { return cumulative_.size() == 1; }
  Count draw(Stream& stream) const { return is_fixed() ? least_ : search(stream.next()); }

 private:
  Count search(Word word) const;

  Count least_ = 0;
  std::vector<double> cumulative_{1.0};  // Not normalised.
};

}  // namespace mpcta::detail::simulation
