#include "exact/chain/patterns.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

#include "counting/population.hpp"

namespace mpcta::detail {
namespace {

// Adds the convolution of `first` and `second` to `sum`, up to the value `most`.
void add_convolution(Series& sum, const Series& first, const Series& second, std::int64_t most) {
  const std::int64_t start = first.first + second.first;
  const std::int64_t count = std::min(first.size() + second.size() - 1, most - start + 1);
  if (first.empty() || second.empty() || count <= 0) return;
  double* target = sum.cover(start, count);
  for (std::int64_t outer = 0; outer < std::min(second.size(), count); ++outer) {
    const double factor = second.masses[outer];
    const std::int64_t length = std::min(first.size(), count - outer);
    for (std::int64_t inner = 0; inner < length; ++inner) {
      target[outer + inner] += factor * first.masses[inner];
    }
  }
}

void trim(Patterns& patterns, double tiny) {
  for (Series& series : patterns) series.trim(tiny);
  while (!patterns.empty() && patterns.back().empty()) patterns.pop_back();
}

// With a capacity of one, a pattern is a multinomial term.
Patterns single_patterns(std::int64_t nodes, double load, std::size_t most) {
  const double collided = poisson_collided(load) * std::exp(load);  // g(load)
  Patterns patterns;
  double none_succeed = std::exp(-static_cast<double>(nodes) * load);
  for (std::size_t collisions = 0; 2 * collisions <= most && nodes >= 0; ++collisions, --nodes) {
    std::vector<double>& masses = patterns.emplace_back().masses;
    masses.push_back(none_succeed);
    for (std::int64_t left = nodes; left > 0 && 2 * collisions + masses.size() <= most; --left) {
      masses.push_back(masses.back() * load * static_cast<double>(left) /
                       static_cast<double>(masses.size()));
    }
    none_succeed *= collided * static_cast<double>(nodes) / static_cast<double>(collisions + 1);
  }
  return patterns;
}

// The sizes of one collision.
Series one_collision(const Filling& filling) {
  const double load = filling.load;
  Series one{filling.capacity + 1, {std::exp(-load)}};
  if (!std::isnormal(one.masses[0])) {  // The load is hundreds, and far above the capacity.
    one = {0, Population::of(Poisson{load}).law(filling.tiny)};
  } else {
    for (int size = 1; size <= one.first; ++size) one.masses[0] = one.masses[0] * load / size;
    one.masses[0] /= poisson_collided(load, filling.capacity);
    while (one.end() <= filling.most) {
      one.masses.push_back(one.masses.back() * load / static_cast<double>(one.end()));
    }
  }
  one.trim(filling.tiny);
  return one;
}

}  // namespace

Patterns node_patterns(std::int64_t nodes, const Filling& filling) {
  const double load = filling.load;
  if (filling.capacity == 1 && std::isnormal(std::exp(-static_cast<double>(nodes) * load))) {
    return single_patterns(nodes, load, static_cast<std::size_t>(filling.most));
  }
  Patterns one{{0, {std::exp(-load)}}, {0, {poisson_collided(load, filling.capacity)}}};
  for (int size = 1; size <= filling.capacity; ++size) {
    one[0].masses.push_back(one[0].masses.back() * load / size);
  }
  Filling finer = filling;  // What a part leaves out is missed by each of its copies.
  finer.tiny /= static_cast<double>(nodes);
  Patterns all{{0, {1}}};
  for (; nodes > 0; nodes /= 2) {
    if (nodes % 2 == 1) all = combined(all, one, finer);
    if (nodes > 1) one = combined(one, one, finer);
  }
  return all;
}

Patterns frame_patterns(int branching, const Filling& filling) {
  const double parent = poisson_collided(branching * filling.load, filling.capacity);
  Filling finer = filling;
  finer.tiny *= parent;
  Patterns patterns = node_patterns(branching, finer);
  // The parent held more than the capacity.
  for (auto held = patterns[0].first; held < patterns[0].end() && held <= filling.capacity;
       ++held) {
    patterns[0].masses[held - patterns[0].first] = 0;
  }
  for (Series& series : patterns) {
    for (double& mass : series.masses) mass /= parent;
  }
  trim(patterns, filling.tiny);
  return patterns;
}

Patterns combined(const Patterns& first, const Patterns& second, const Filling& filling) {
  const std::int64_t least = filling.capacity + 1;  // In a collision.
  Patterns patterns(
      std::min(first.size() + second.size(), static_cast<std::size_t>(filling.most / least + 1)));
  Series sum;  // Most patterns are trimmed away, and need no memory of their own.
  for (std::size_t both = 0; both < patterns.size(); ++both) {
    sum.masses.clear();
    const std::size_t start = both < second.size() ? 0 : both - second.size() + 1;
    for (std::size_t left = start; left <= both && left < first.size(); ++left) {
      add_convolution(sum, first[left], second[both - left],
                      filling.most - least * static_cast<std::int64_t>(both));
    }
    sum.trim(filling.tiny);
    patterns[both] = sum;
  }
  while (!patterns.empty() && patterns.back().empty()) patterns.pop_back();
  return patterns;
}

Patterns collision_sizes(const Filling& filling) {
  const Series one = one_collision(filling);
  Patterns sizes{Series{0, {1}}};
  while (!sizes.back().empty()) {
    Series more;
    add_convolution(more, sizes.back(), one, filling.most);
    more.trim(filling.tiny);
    sizes.push_back(std::move(more));
  }
  sizes.pop_back();
  return sizes;
}

}  // namespace mpcta::detail
