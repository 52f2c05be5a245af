// Probabilities on runs of consecutive integers, in one dimension and in two.
#pragma once

#include <algorithm>
#include <cstdint>
#include <vector>

#include "support/sum.hpp"

namespace mpcta::detail::paper {

/// `values[i]` belongs to the integer `first + i`. Everything outside is zero.
template <class Value>
struct Run {
  int first = 0;
  std::vector<Value> values;

  bool empty() const { return values.empty(); }
  int end() const { return first + static_cast<int>(values.size()); }
  bool holds(int index) const { return first <= index && index < end(); }
  Value& operator[](int index) { return values[index - first]; }
  const Value& operator[](int index) const { return values[index - first]; }

  /// Grows to hold `from` up to but without `to`.
  void cover(int from, int to) {
    if (from >= to) return;
    if (empty()) first = from;
    if (from < first) {
      values.insert(values.begin(), first - from, Value{});
      first = from;
    }
    if (to > end()) values.resize(to - first);
  }
  /// The entry at `index`, which is made if need be.
  Value& at(int index) {
    cover(index, index + 1);
    return (*this)[index];
  }
  /// Drops entries from both ends while `drop(entry)` says so.
  template <class Drop>
  void shrink(Drop drop) {
    while (!empty() && drop(values.back())) values.pop_back();
    const auto start = std::find_if_not(values.begin(), values.end(), drop);
    first += static_cast<int>(start - values.begin());
    values.erase(values.begin(), start);
  }
};

using Strip = Run<double>;
/// A joint law: `band[a][b]`.
using Band = Run<Strip>;

inline double mass(const Strip& strip) {
  Sum sum;
  for (const double value : strip.values) sum += value;
  return sum.value();
}

inline double mean(const Strip& strip) {
  Sum sum;
  for (int index = strip.first; index < strip.end(); ++index) sum += index * strip[index];
  return sum.value();
}

/// The law of a band's first variable.
inline Strip marginal(const Band& band) {
  Strip strip{band.first, {}};
  for (const Strip& row : band.values) strip.values.push_back(mass(row));
  return strip;
}

/// total[i + shift] += weight * term[i].
inline void add(Strip& total, const Strip& term, double weight = 1, int shift = 0) {
  if (term.empty()) return;
  total.cover(term.first + shift, term.end() + shift);
  double* to = &total[term.first + shift];
  const double* from = term.values.data();
  for (std::size_t i = 0, size = term.values.size(); i < size; ++i) to[i] += weight * from[i];
}

/// Cuts off the ends that are at most `floor`, and returns their mass.
inline double trim(Strip& strip, double floor) {
  double cut = 0;
  strip.shrink([&](double value) {
    if (value <= floor) cut += value;
    return value <= floor;
  });
  return cut;
}

inline double trim(Band& band, double floor) {
  double cut = 0;
  for (Strip& row : band.values) cut += trim(row, floor);
  band.shrink([](const Strip& row) { return row.empty(); });
  return cut;
}

}  // namespace mpcta::detail::paper
