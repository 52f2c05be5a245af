#include "exact/choice.hpp"

#include <algorithm>
#include <cmath>

namespace mpcta::detail {
namespace {

// A block is 0.8 times the root of N wide, which widens the windows by under a tenth. From this
// width on, writing its laws costs more than its contour, so a wider one would gain little.
constexpr std::int64_t widest_block = 256;

// When nearly everyone runs out of attempts, a success leaves its node this much emptier than
// usual, in units of the root of M. The contour magnifies rounding by e^(shortfall^2 / 2).
double shortfall(const Levels& levels) {
  const double excess = levels.last_load() - (levels.capacity() - 1);
  if (levels.population.poisson || excess <= 1) return 0;
  return excess / std::sqrt(static_cast<double>(levels.population.devices));
}

bool needs_positive_engine(const Levels& levels, double tolerance) {
  return tolerance < finest_spectral_tolerance || shortfall(levels) > std::sqrt(2.0);
}

// Up to here the chain is the faster of the two.
std::int64_t most_chain_devices(const Tree& tree) { return tree.branching == 2 ? 100 : 70; }

bool is_tiny(const Levels& levels) {
  const Population& population = levels.population;
  return population.mean <= 2 ||
         (!population.poisson && population.devices <= most_chain_devices(levels.tree));
}

// The N with the same whole part of 2.5 sqrt(N), or with the same quotient by the widest block.
Range neighbours(std::int64_t contenders) {
  if (16 * contenders >= 25 * widest_block * widest_block) {
    const std::int64_t low = contenders - contenders % widest_block;
    return {low, low + widest_block - 1};
  }
  const auto root = static_cast<std::int64_t>(std::sqrt(6.25 * static_cast<double>(contenders)));
  return {(4 * root * root + 24) / 25, (4 * (root + 1) * (root + 1) + 24) / 25 - 1};
}

}  // namespace

std::optional<Levels> block_of(const Levels& levels, double tolerance) {
  const Population& population = levels.population;
  if (population.poisson || population.probability < 1 || is_tiny(levels)) return std::nullopt;
  const Range range = neighbours(population.devices);
  const std::int64_t low = std::max(range.low, most_chain_devices(levels.tree) + 1);
  Tree fullest = levels.tree;
  fullest.contenders = range.high;
  Levels block(fullest, levels.cut);
  // The ends of a block are under half a root of M from its middle, which adds to the shortfall.
  if (is_settled(block) || needs_positive_engine(block, tolerance) || shortfall(block) > 0.5) {
    return std::nullopt;
  }
  block.fewest = Population::of(low);
  return block.with((low + range.high) / 2);
}

ForBlock<Laws> chosen_engine(const std::string& engine, const Levels& block, double tolerance,
                             Job& job) {
  if (is_settled(block)) return settled_laws;
  const bool automatic = engine == "automatic";
  const bool positive = automatic ? needs_positive_engine(block, tolerance) : engine == "chain";
  const ForBlock<Laws> breadth_first =
      positive || (automatic && is_tiny(block))
          ? [&job](const Levels& levels) { return chain_laws(levels, job); }
          : spectral_laws(block, job, engine != "unthinned");
  ForBlock<Series> depth_first;
  if (is_depth_first(block.tree)) {
    depth_first = positive
                      ? [&job](const Levels& levels) { return convolved_depth_delay(levels, job); }
                      : spectral_depth_delay(block, job);
  }
  return [breadth_first, depth_first, &job](const Levels& levels) {
    if (!depth_first) return breadth_first(levels);
    job.begin_part(0.1);
    Laws laws = breadth_first(levels);
    job.begin_part(0.9);
    laws.delay = depth_first(levels);
    return laws;
  };
}

}  // namespace mpcta::detail
