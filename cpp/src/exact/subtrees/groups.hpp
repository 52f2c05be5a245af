// How the children of a collision, and the roots, are put together two groups at a time:
// docs/methods/subtrees.md, "Groups".
#pragma once

#include <cstddef>
#include <cstdint>
#include <functional>
#include <map>
#include <vector>

#include "exact/subtrees/setup.hpp"
#include "support/job.hpp"

namespace mpcta::detail::subtrees {

/// Siblings that follow each other. All but the first two groups join two earlier groups.
struct Group {
  std::int64_t nodes = 1;
  std::size_t first = 0;
  std::size_t second = 0;
  Precise odds = {};                 ///< That a contender is in `first`, against `second`.
  std::vector<Series> weights = {};  ///< The law of the number in `first`, by the number in both.

  /// The terms of one row's sums.
  double terms(std::int64_t contenders) const;
};

/// The greatest number of contenders for which each group is needed.
using Reach = std::vector<std::int64_t>;

class Groups {
 public:
  static constexpr std::size_t node = 0;       ///< One node that is sent.
  static constexpr std::size_t collision = 1;  ///< One that is split without being sent.

  Groups(const Setup& rules, Job& job);

  std::size_t size() const { return groups_.size(); }
  const Group& operator[](std::size_t index) const { return groups_[index]; }

  /// All the children of a collision. The joins up to this one make it, and the later ones `roots`.
  std::size_t frame() const { return frame_; }
  std::size_t roots() const { return roots_; }

  /// For the roots, and for the splits of collisions `level` levels below them.
  const Reach& reach(std::int64_t level) const;

  /// The greatest size at which some join of the frame can put everyone into one node.
  std::int64_t largest_loop() const;

  /// The terms of all sums, for one value of w: in the splits of that level, and in the roots.
  double frame_terms(std::int64_t level) const;
  double root_terms() const;

 private:
  using Alike = std::map<std::int64_t, std::size_t>;
  struct Stage {  // Levels whose nodes may be as full.
    Reach reach;
    double frame_terms;
  };

  std::size_t join(std::size_t first, std::size_t second, Precise odds);
  std::size_t alike(std::int64_t nodes, Alike& known);
  std::size_t unlike(const Setup& rules, std::int64_t begin, std::int64_t end);
  std::size_t peeled(const Setup& rules, std::int64_t begin);
  std::int64_t descend(const Setup& rules, std::size_t whole, std::int64_t contenders, Reach& reach,
                       Job& job);
  double terms(std::size_t begin, std::size_t end, const Reach& reach) const;

  std::vector<Group> groups_;
  std::size_t frame_ = 0;
  std::size_t roots_ = 0;
  std::map<std::int64_t, Stage, std::greater<>> stages_;  // By their first level.
};

}  // namespace mpcta::detail::subtrees
