// A collision whose contenders all pick one child meets itself again: docs/methods/subtrees.md,
// "Loops".
#pragma once

#include <cstdint>
#include <vector>

#include "exact/subtrees/table.hpp"

namespace mpcta::detail::subtrees {

class Loops {
 public:
  /// For collisions of up to `largest` contenders.
  Loops(const Setup& rules, std::int64_t largest);

  /// Starts on new values of w. `powers[k]` is w^k, up to the branching.
  void start(const std::vector<Pgf>& powers);

  /// Whether the rows of this size refer to themselves.
  bool matter(std::int64_t size) const { return size < static_cast<std::int64_t>(sizes_.size()); }

  /// The collision's row, from the row `once` that it would have if it ended on coming back.
  /// Lanes are NaN where the sum over all returns diverges, which takes a real w above 1.
  Row closed(std::int64_t size, const Row& once) const;

 private:
  struct Returns {
    std::vector<double> chances;  // Through each child.
    double never = 0;             // 1 less their sum, with all its digits.
  };

  bool is_unsent(std::int64_t child) const;

  const Setup& rules_;
  std::vector<Returns> sizes_;
  Pgf empty_;  // L of a collision without contenders.
  // For a return through each child, the excess of the slots that it adds and of its wait.
  std::vector<Lanes> added_, waited_;
};

}  // namespace mpcta::detail::subtrees
