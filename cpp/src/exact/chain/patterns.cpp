#include "exact/chain/patterns.hpp"

#include <algorithm>
#include <cmath>

#include "counting/population.hpp"

namespace mpcta::detail {
namespace {

constexpr std::size_t usual_successes = 32;  // Room for these spares most series their growing.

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
  for (Series& series : patterns) series.masses.reserve(usual_successes);
  for (std::size_t left = 0; left < first.size(); ++left) {
    for (std::size_t right = 0; right < second.size() && left + right < patterns.size(); ++right) {
      add_convolution(patterns[left + right], first[left], second[right],
                      filling.most - least * static_cast<std::int64_t>(left + right));
    }
  }
  trim(patterns, filling.tiny);
  return patterns;
}

Patterns collision_sizes(const Filling& filling) {
  const Series one = one_collision(filling);
  Patterns sizes{Series{0, {1}}};
  while (!sizes.back().empty()) {
    Series more;
    add_convolution(more, sizes.back(), one, filling.most);
    more.trim(filling.tiny);
    sizes.push_back(more);
  }
  sizes.pop_back();
  return sizes;
}

}  // namespace mpcta::detail
