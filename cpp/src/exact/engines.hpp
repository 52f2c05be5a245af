// The exact engines. docs/methods/exact.md derives each, and analyze.cpp chooses between them.
#pragma once

#include <cstddef>
#include <functional>
#include <string>
#include <vector>

#include <mpcta/analyze.hpp>

#include "exact/levels.hpp"
#include "support/job.hpp"

namespace mpcta::detail {

/// Whether the laws are certain: one level only, or a last level so crowded that every node
/// collides, but for the one of a contender that is known to succeed.
bool is_settled(const Levels& levels);
Laws settled_laws(const Levels& levels);

// Depth-first order sends the same slots in another order. The next two engines give its length,
// and no delay.

/// Breadth first, by the (X, K) chain. Every term is positive.
Laws chain_laws(const Levels& levels, Job& job);

/// Gives the answer for any load of a block, `Levels::with`. The first call does the shared work,
/// and no answer depends on the calls before it. The block and the job must outlive it.
template <class Answer>
using ForBlock = std::function<Answer(const Levels&)>;

/// Breadth first, by a branching process at complex Poisson loads. Errors are absolute.
/// With `thinned = false` it keeps every value of X, which only tests want.
ForBlock<Laws> spectral_laws(const Levels& block, Job& job, bool thinned = true);

/// The depth-first delay, by convolution (every term is positive) and by transforms.
Series convolved_depth_delay(const Levels& levels, Job& job);
ForBlock<Series> spectral_depth_delay(const Levels& block, Job& job);

/// Takes the result for one of several loads, by its index, on the calling thread.
using Keep = std::function<void(std::size_t, Result)>;

/// `mpcta::analyze` of `rules` under each of `loads`, with the same bits. Loads share what work
/// they can, and results come in any order.
void analyze_each(const Tree& rules, const std::vector<Load>& loads, double tolerance, Job& job,
                  const Keep& keep);

/// Refuses what `mpcta::analyze` would, without computing any law.
void check_analysis(const Tree& tree, double tolerance, Job& job);

/// Trees that differ only in their load and have the same group cost little more together than
/// one does alone. It is -1 for a tree that shares no work, and depends on no other tree.
std::int64_t work_group(const Tree& tree, double tolerance);

/// `mpcta::analyze`, where tests may name the `engine`: "automatic", "chain", "spectral" or
/// "unthinned".
Result analyze_with(const std::string& engine, const Tree& tree, double tolerance,
                    const Execution& execution);

}  // namespace mpcta::detail
