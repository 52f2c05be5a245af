// docs/methods/subtrees.md, "Loads and blocks".
#include "exact/subtrees/demand.hpp"

#include <algorithm>

namespace mpcta::detail::subtrees {

Demand::Demand(const Setup& rules, const Groups& groups)
    : rules_(rules),
      groups_(groups),
      rows_(groups.size(), std::vector<std::uint8_t>(static_cast<std::size_t>(rules.top + 1))) {
  // A table starts anew with its first row, and a loop is closed through the node.
  for (std::size_t group = 0; group < groups.size(); ++group) mark(group, 0, 1);
  mark(Groups::node, 0, groups.largest_loop() + 1);
}

void Demand::mark(std::size_t group, std::int64_t first, std::int64_t end) {
  end = std::min(end, groups_.reach(0)[group] + 1);
  for (std::int64_t size = first; size < end; ++size) {
    if (has(group, size)) continue;
    rows_[group][size] = 1;
    open_.push_back({group, size});
  }
}

void Demand::add(std::int64_t first, std::int64_t end) {
  mark(groups_.roots(), first, end);
  while (!open_.empty()) {
    const auto [index, size] = open_.back();
    open_.pop_back();
    if (index == Groups::node) {
      mark(Groups::collision, rules_.outcomes[size].capture > 0 ? size - 1 : size, size + 1);
    } else if (index == Groups::collision) {
      mark(groups_.frame(), size, size + 1);
    } else {
      const Group& group = groups_[index];
      const Series& weights = group.weights[size];
      terms_ += group.terms(size);
      mark(group.first, weights.first, weights.end());
      mark(group.second, size + 1 - weights.end(), size + 1 - weights.first);
    }
  }
}

}  // namespace mpcta::detail::subtrees
