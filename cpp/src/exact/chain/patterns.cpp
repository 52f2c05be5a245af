#include "exact/chain/patterns.hpp"

#include <algorithm>
#include <cmath>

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

}  // namespace

Patterns node_patterns(std::int64_t nodes, double load, std::size_t most) {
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

Patterns frame_patterns(int branching, double load, std::size_t most, double tiny) {
  Patterns patterns = node_patterns(branching, load, most);
  patterns[0].masses[0] = patterns[0].masses[1] = 0;  // The parent held two or more.
  const double parent = poisson_collided(branching * load);
  for (Series& series : patterns) {
    for (double& mass : series.masses) mass /= parent;
  }
  trim(patterns, tiny);
  return patterns;
}

Patterns combined(const Patterns& first, const Patterns& second, std::size_t most, double tiny) {
  Patterns patterns(std::min(first.size() + second.size(), most / 2 + 1));
  for (std::size_t left = 0; left < first.size(); ++left) {
    for (std::size_t right = 0; right < second.size() && left + right < patterns.size(); ++right) {
      add_convolution(patterns[left + right], first[left], second[right],
                      static_cast<std::int64_t>(most - 2 * (left + right)));
    }
  }
  trim(patterns, tiny);
  return patterns;
}

Patterns collision_sizes(double load, std::size_t most, double tiny) {
  Series one{2, {std::exp(-load) * load * load / 2 / poisson_collided(load)}};
  for (std::size_t size = 3; size <= most; ++size) {
    one.masses.push_back(one.masses.back() * load / static_cast<double>(size));
  }
  one.trim(tiny);
  Patterns sizes{Series{0, {1}}};
  while (!sizes.back().empty()) {
    Series more;
    add_convolution(more, sizes.back(), one, static_cast<std::int64_t>(most));
    more.trim(tiny);
    sizes.push_back(more);
  }
  sizes.pop_back();
  return sizes;
}

}  // namespace mpcta::detail
