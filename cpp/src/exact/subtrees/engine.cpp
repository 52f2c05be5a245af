#include "exact/subtrees/engine.hpp"

#include "support/refuse.hpp"

namespace mpcta::detail {

void analyze_by_subtrees(const Tree&, const std::vector<Load>&, double, Job&, const Keep&) {
  refuse("no exact engine models these rules");
}

std::int64_t subtree_group(const Tree&, double) { return -1; }

}  // namespace mpcta::detail
