// docs/methods/subtrees.md, "Groups".
#include "exact/subtrees/groups.hpp"

#include <algorithm>

#include "model/options.hpp"

namespace mpcta::detail::subtrees {
namespace {

constexpr double terms_per_row = 20;  // Starting and storing a sum takes about as long as these.

}  // namespace

double Group::terms(std::int64_t contenders) const {
  return terms_per_row + static_cast<double>(weights[contenders].size());
}

Groups::Groups(const Setup& rules, Job& job) : groups_(2) {
  Alike children, root_groups;
  if (rules.tree.receiver.cancellation) {
    frame_ = peeled(rules, 0);
  } else {
    frame_ = is_uniform(rules.tree.split) ? alike(rules.branching(), children)
                                          : unlike(rules, 0, rules.branching());
  }
  roots_ = alike(rules.tree.roots, root_groups);

  Reach reach(size(), -1);
  std::int64_t largest = descend(rules, roots_, rules.top, reach, job);
  std::int64_t child = largest;
  for (std::int64_t level = 0; level < (rules.cut_short ? rules.levels : 1); ++level) {
    const std::int64_t most = std::min(child, rules.fullest(level));
    if (level > 0 && most == largest) continue;
    reach[node] = reach[collision] = largest = most;
    child = descend(rules, frame_, largest, reach, job);
    stages_[level] = {reach, terms(collision + 1, frame_ + 1, reach)};
  }
}

const Reach& Groups::reach(std::int64_t level) const {
  return stages_.lower_bound(level)->second.reach;
}

double Groups::frame_terms(std::int64_t level) const {
  return stages_.lower_bound(level)->second.frame_terms;
}

double Groups::root_terms() const { return terms(frame_ + 1, size(), reach(0)); }

std::int64_t Groups::largest_loop() const {
  std::int64_t largest = 0;
  for (std::size_t index = collision + 1; index <= frame_; ++index) {
    const Group& group = groups_[index];
    for (std::int64_t size = largest + 1; size <= reach(0)[index]; ++size) {
      const Series& weights = group.weights[size];
      const bool all_first = group.first <= collision && weights.end() > size;
      if (all_first || (group.second <= collision && weights.first == 0)) largest = size;
    }
  }
  return largest;
}

std::size_t Groups::join(std::size_t first, std::size_t second, Precise odds) {
  groups_.push_back({groups_[first].nodes + groups_[second].nodes, first, second, odds});
  return size() - 1;
}

// Equally likely nodes are halved, and halves of one size are one group.
std::size_t Groups::alike(std::int64_t nodes, Alike& known) {
  if (nodes == 1) return node;
  if (const auto found = known.find(nodes); found != known.end()) return found->second;
  const std::int64_t half = nodes / 2;
  const std::size_t first = alike(half, known), second = alike(nodes - half, known);
  const Precise odds =
      Precise{static_cast<double>(half)} / Precise{static_cast<double>(nodes - half)};
  return known[nodes] = join(first, second, odds);
}

std::size_t Groups::unlike(const Setup& rules, std::int64_t begin, std::int64_t end) {
  if (end - begin == 1) return node;
  const std::int64_t middle = (begin + end) / 2;
  const std::size_t first = unlike(rules, begin, middle), second = unlike(rules, middle, end);
  return join(first, second, rules.share(begin, middle) / rules.share(middle, end));
}

// Cancellation looks at all later children after each one, so they are taken one by one.
std::size_t Groups::peeled(const Setup& rules, std::int64_t begin) {
  if (begin + 1 == rules.branching()) return collision;
  return join(node, peeled(rules, begin + 1),
              rules.share(begin, begin + 1) / rules.share(begin + 1, rules.branching()));
}

// Finds the reach and the weights of the groups within `whole`, and returns the largest node.
std::int64_t Groups::descend(const Setup& rules, std::size_t whole, std::int64_t contenders,
                             Reach& reach, Job& job) {
  Reach within(size(), -1);
  within[whole] = contenders;
  for (std::size_t index = whole; index > collision; --index) {
    if (within[index] < 0) continue;
    job.advance();
    Group& group = groups_[index];
    const std::int64_t most = reach[index] = within[index];
    for (auto next = static_cast<std::int64_t>(group.weights.size()); next <= most; ++next) {
      group.weights.push_back(rules.weights(next, group.odds));
    }
    within[group.first] = std::max(within[group.first], group.weights[most].end() - 1);
    within[group.second] = std::max(within[group.second], most - group.weights[most].first);
  }
  return within[node];
}

double Groups::terms(std::size_t begin, std::size_t end, const Reach& reach) const {
  double sum = 0;
  for (std::size_t index = begin; index < end; ++index) {
    for (std::int64_t contenders = 0; contenders <= reach[index]; ++contenders) {
      sum += groups_[index].terms(contenders);
    }
  }
  return sum;
}

}  // namespace mpcta::detail::subtrees
