#pragma once

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <vector>

namespace mpcta::detail {

/// Masses on a run of consecutive integers, which grows as they are added.
struct Series {
  std::int64_t first = 0;
  std::vector<double> masses = {};

  bool empty() const { return masses.empty(); }
  std::int64_t size() const { return static_cast<std::int64_t>(masses.size()); }
  std::int64_t end() const { return first + size(); }

  /// Makes room for `count` values from `start` on, and points to the first of them.
  double* cover(std::int64_t start, std::int64_t count) {
    if (empty()) first = start;
    if (start < first) {
      masses.insert(masses.begin(), static_cast<std::size_t>(first - start), 0.0);
      first = start;
    }
    if (start + count > end()) masses.resize(static_cast<std::size_t>(start + count - first));
    return masses.data() + (start - first);
  }

  /// Adds `factor` times `other`, moved up by `shift`.
  void add(const Series& other, double factor = 1, std::int64_t shift = 0) {
    if (other.empty()) return;
    double* target = cover(other.first + shift, other.size());
    const double* source = other.masses.data();
    for (std::size_t index = 0, count = other.masses.size(); index < count; ++index) {
      target[index] += factor * source[index];
    }
  }

  double total() const {
    double sum = 0;
    for (const double mass : masses) sum += mass;
    return sum;
  }

  /// Drops as much from each end as adds up to `budget` at most, and returns what it dropped.
  double trim(double budget) {
    double above = 0, below = 0;
    while (!empty() && above + masses.back() <= budget) {
      above += masses.back();
      masses.pop_back();
    }
    auto start = masses.begin();
    while (start != masses.end() && below + *start <= budget) below += *start++;
    first += start - masses.begin();
    masses.erase(masses.begin(), start);
    return above + below;
  }

  /// The law of `offset + factor * X`.
  Series stretched(std::int64_t factor, std::int64_t offset) const {
    Series result;
    if (empty()) return result;
    double* target = result.cover(offset + factor * first, factor * (size() - 1) + 1);
    for (std::int64_t index = 0; index < size(); ++index) target[factor * index] = masses[index];
    return result;
  }
};

}  // namespace mpcta::detail
