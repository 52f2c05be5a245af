// Exact laws for any rule, by a recursion over the sizes of subtrees.
#pragma once

#include <vector>

#include "exact/engines.hpp"

namespace mpcta::detail {

/// `analyze_each` for the trees that the level engines do not model. It refuses those that it
/// cannot take either, with the `simulate` call that answers them.
void analyze_by_subtrees(const Tree& rules, const std::vector<Load>& loads, double tolerance,
                         Job& job, const Keep& keep);

/// `work_group` for those trees. It throws nothing.
std::int64_t subtree_group(const Tree& tree, double tolerance);

}  // namespace mpcta::detail
