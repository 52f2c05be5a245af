// The rows that some loads need, of all that their block has: docs/methods/subtrees.md, "Loads and
// blocks".
#pragma once

#include <cstddef>
#include <cstdint>
#include <vector>

#include "exact/subtrees/groups.hpp"

namespace mpcta::detail::subtrees {

/// A row has the same bits whichever others are left out.
class Demand {
 public:
  /// Both must outlive it. It starts with the few rows that every pass needs.
  Demand(const Setup& rules, const Groups& groups);

  /// Adds the roots' rows from size `first` to before `end`, and all that they are made of.
  void add(std::int64_t first, std::int64_t end);

  bool has(std::size_t group, std::int64_t size) const { return rows_[group][size] != 0; }

  /// The terms of the sums in its rows, for one value of w.
  double terms() const { return terms_; }

 private:
  struct Place {
    std::size_t group;
    std::int64_t size;
  };

  void mark(std::size_t group, std::int64_t first, std::int64_t end);

  const Setup& rules_;
  const Groups& groups_;
  std::vector<std::vector<std::uint8_t>> rows_;
  std::vector<Place> open_;  // Marked, but not yet their parts.
  double terms_ = 0;
};

}  // namespace mpcta::detail::subtrees
