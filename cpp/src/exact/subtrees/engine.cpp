// Loads go into blocks, and each block through one pass: docs/methods/subtrees.md, "Loads and
// blocks".
#include "exact/subtrees/engine.hpp"

#include <algorithm>
#include <functional>
#include <map>
#include <optional>
#include <utility>

#include "exact/subtrees/limits.hpp"
#include "exact/subtrees/mixture.hpp"
#include "exact/subtrees/recursion.hpp"

namespace mpcta::detail {
namespace subtrees {
namespace {

constexpr std::int64_t batch_modes = 1 << 22;  // 128 MB of transforms; more loads take more passes.
constexpr std::int64_t chunk_slots = 1 << 20;  // The laws that are made at once.
constexpr double terms_worth_threads = 1e5;
constexpr double trimmed_share = 1.0 / 50;  // Of the error: just above the noise of an empty tail.

// Tops have three binary digits: a load pays for a quarter more at worst, and all blocks together
// for about three times the largest.
std::int64_t top_of(const Tree& tree) {
  const std::int64_t size = largest_size(tree);
  std::int64_t step = 1;
  while (8 * step < size) step *= 2;
  return (size + step - 1) / step * step;
}

// The loads of each top. The largest goes first, since it is the likeliest to be refused.
using Blocks = std::map<std::int64_t, std::vector<std::size_t>, std::greater<>>;

// Each block takes in those above half its top. All together then cost little more than the
// largest.
void join_within_half(Blocks& blocks) {
  for (auto& [top, members] : blocks) {
    for (auto next = blocks.upper_bound(top); next != blocks.end() && 2 * next->first > top;
         next = blocks.erase(next)) {
      members.insert(members.end(), next->second.begin(), next->second.end());
    }
  }
}

void transform(const Block& block, const UnitRoots& unit_roots, std::vector<Mixture>& mixtures,
               double share, Job& job) {
  const Setup& rules = block.rules;
  const auto panels = static_cast<double>(block.panels());
  Demand demand(rules, block.groups);
  for (const Mixture& mixture : mixtures) mixture.ask(demand);
  std::vector<std::optional<Recursion>> recursions(static_cast<std::size_t>(job.threads()));
  const auto pass = [&](std::size_t panel, int worker) {
    std::optional<Recursion>& own = recursions[worker];
    Recursion& recursion =
        own ? *own : own.emplace(rules, block.groups, demand, block.frame_successes, job.kernel());
    const auto powers = [&](std::int64_t slots) {
      return from_excess(each_lane([&](std::size_t lane) {
        const auto mode = static_cast<std::int64_t>(panel * lane_count + lane);
        return rounded(unit_roots.precise(mode * slots) - precise_one);
      }));
    };
    const auto levels = static_cast<std::int64_t>(block.attempts.ending.size());
    const Table& roots = rules.by_levels ? recursion.breadth_first(powers, levels, job)
                                         : recursion.depth_first(powers, job);
    for (Mixture& mixture : mixtures) mixture.add(static_cast<std::int64_t>(panel), roots);
    job.advance(share / panels);
  };
  job.parallel_for(static_cast<std::size_t>(block.panels()), pass,
                   panels * block.terms(rules.by_levels) > terms_worth_threads);
}

void analyze_block(const Block& block, const std::vector<Load>& loads,
                   const std::vector<std::size_t>& members, double share, Job& job,
                   const Keep& keep) {
  const UnitRoots unit_roots(block.period);
  const auto batch = static_cast<std::size_t>(batch_modes / (block.modes() + block.rules.top));
  const auto chunk = static_cast<std::size_t>(chunk_slots / block.period + 1);
  for (std::size_t begin = 0; begin < members.size(); begin += batch) {
    std::vector<Mixture> mixtures;
    const std::size_t count = std::min(batch, members.size() - begin);
    mixtures.reserve(count);
    for (std::size_t index = 0; index < count; ++index) {
      job.advance();
      mixtures.emplace_back(block, loads[members[begin + index]]);
    }
    transform(block, unit_roots, mixtures,
              share * static_cast<double>(count) / static_cast<double>(members.size()), job);
    for (std::size_t done = 0; done < count; done += chunk) {
      std::vector<Result> results(std::min(chunk, count - done));
      job.parallel_for(results.size(), [&](std::size_t index, int /*worker*/) {
        results[index] =
            mixtures[done + index].result(unit_roots, block.error * trimmed_share, job);
      });
      for (std::size_t index = 0; index < results.size(); ++index) {
        keep(members[begin + done + index], std::move(results[index]));
      }
    }
  }
}

}  // namespace
}  // namespace subtrees

void analyze_by_subtrees(const Tree& rules, const std::vector<Load>& loads, double tolerance,
                         Job& job, const Keep& keep, LoadsOf source) {
  subtrees::Blocks blocks;
  Tree tree = rules;
  for (std::size_t index = 0; index < loads.size(); ++index) {
    job.advance();
    tree.contenders = loads[index];
    subtrees::require_modelled(tree, source);
    blocks[subtrees::top_of(tree)].push_back(index);
  }
  if (source == LoadsOf::stream) subtrees::join_within_half(blocks);
  const auto cost = [](std::int64_t top) { return static_cast<double>(top * top); };
  double total = 0;
  for (const auto& block : blocks) total += cost(block.first);
  for (const auto& [top, members] : blocks) {
    subtrees::analyze_block(subtrees::Block(rules, top, tolerance, job), loads, members,
                            cost(top) / total, job, keep);
  }
}

void check_subtrees(const Tree& tree, double tolerance, Job& job) {
  subtrees::require_modelled(tree, LoadsOf::trees);
  const subtrees::Block planned(tree, subtrees::top_of(tree), tolerance, job);
}

std::int64_t subtree_group(const Tree& tree, double /*tolerance*/) {
  return subtrees::is_modelled(tree) ? subtrees::top_of(tree) : -1;
}

}  // namespace mpcta::detail
