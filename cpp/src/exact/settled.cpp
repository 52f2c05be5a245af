// Trees whose shape is certain. The few contenders that succeed do so in a uniformly random node of
// the last level. Their share may be as small as e^-N, which no other engine could resolve.
#include <algorithm>

#include "exact/engines.hpp"

namespace mpcta::detail {
namespace {

// The slot of the last level's node number `leaf` in depth-first order, in a complete tree.
std::int64_t depth_first_slot(const Levels& levels, std::int64_t leaf) {
  const std::int64_t branching = levels.tree.branching;
  std::int64_t slot = 0;
  std::int64_t subtree = levels.tree.channels == 1 ? 1 : 0;  // The slots of one earlier sibling.
  for (int level = levels.count - 1; level > 0; --level, leaf /= branching) {
    slot += 1 + leaf % branching * subtree;
    subtree = 1 + branching * subtree;
  }
  return slot + leaf * subtree;  // What is left of `leaf` is the root.
}

}  // namespace

bool is_settled(const Levels& levels) {
  const double spared = levels.success() * (1 + 2 * levels.last_load());
  return levels.count == 1 || levels.nodes(levels.count - 1) * spared <= levels.cut;
}

Laws settled_laws(const Levels& levels) {
  if (levels.count == 1) {
    const bool anyone = std::isfinite(levels.others.log_empty(levels.nodes(0))) ||
                        levels.others.devices < levels.capacity();
    Laws laws{anyone ? Series{0, {1}} : Series{}, Series{1, {1}}};
    if (is_depth_first(levels.tree)) spread_roots(levels, laws.delay);
    return laws;
  }
  std::int64_t before = 0, slots = 0;  // Slots up to the last level, and in it.
  for (int level = 0; level + 1 < levels.count; ++level) {
    before += slots;
    slots = levels.slots(std::llround(levels.nodes(level)));
  }
  before += levels.waited(levels.count - 1);
  Laws laws{{}, {1 + before + slots, {1}}};
  const double leaves = levels.nodes(levels.count - 1);
  for (std::int64_t leaf = 0; leaf < std::llround(leaves); ++leaf) {
    *laws.delay.cover(is_depth_first(levels.tree) ? depth_first_slot(levels, leaf)
                                                  : before + 1 + leaf / levels.tree.channels,
                      1) += 1;
  }
  for (double& mass : laws.delay.masses) mass /= leaves;
  return laws;
}

}  // namespace mpcta::detail
