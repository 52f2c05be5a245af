// Exact laws for any rule, by a recursion over the sizes of subtrees.
#pragma once

#include <cstdint>
#include <vector>

#include "exact/engines.hpp"

namespace mpcta::detail {

/// The loads of a stream have the depth-first limit in either order. They also share larger blocks,
/// since none needs the same bits as it has alone. The limit on work holds either way.
enum class LoadsOf : std::uint8_t { trees, stream };

/// `analyze_each` for the trees that the level engines do not model. It refuses those that it
/// cannot take either, with the `simulate` call that answers them.
void analyze_by_subtrees(const Tree& rules, const std::vector<Load>& loads, double tolerance,
                         Job& job, const Keep& keep, LoadsOf source = LoadsOf::trees);

/// `work_group` for those trees. It throws nothing.
std::int64_t subtree_group(const Tree& tree, double tolerance);

/// `check_analysis` for those trees.
void check_subtrees(const Tree& tree, double tolerance, Job& job);

}  // namespace mpcta::detail
