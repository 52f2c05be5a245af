// Exact laws for any rule, by a recursion over the sizes of subtrees.
#pragma once

#include <cstdint>
#include <vector>

#include "exact/engines.hpp"

namespace mpcta::detail {

/// Which loads are refused: those past the limit that is stated for their order, or only those past
/// the greatest of these limits. The limit on work holds either way.
enum class LoadLimit : std::uint8_t { of_order, greatest };

/// `analyze_each` for the trees that the level engines do not model. It refuses those that it
/// cannot take either, with the `simulate` call that answers them.
void analyze_by_subtrees(const Tree& rules, const std::vector<Load>& loads, double tolerance,
                         Job& job, const Keep& keep, LoadLimit limit = LoadLimit::of_order);

/// `work_group` for those trees. It throws nothing.
std::int64_t subtree_group(const Tree& tree, double tolerance);

/// `check_analysis` for those trees.
void check_subtrees(const Tree& tree, double tolerance, Job& job);

}  // namespace mpcta::detail
