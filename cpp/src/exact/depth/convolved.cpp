// docs/methods/exact.md, "Depth-first order".
// The depth-first delay for small loads, by convolution from the last level up.
//
// Follow one contender. Before it go the whole subtrees of its earlier siblings, at every level.
// A table holds, for each number of other contenders in a node, their Poisson probability times a
// law; tables of independent nodes multiply as polynomials in two variables. Nothing is subtracted.
#include <algorithm>
#include <numeric>
#include <utility>

#include "exact/depth/roots.hpp"
#include "exact/engines.hpp"
#include "model/options.hpp"

namespace mpcta::detail {
namespace {

using Table = std::vector<Series>;

class Recursion {
 public:
  Recursion(const Levels& levels, Job& job)
      : levels_(levels),
        job_(job),
        law_(levels.others.law(levels.cut * levels.success())),
        load_(std::max(levels.others.mean, 1.0)) {}

  Series run() {
    const int last = levels_.count - 1;
    set_level(last);
    Table collisions = anyone(last);  // In a node's subtree, of those whose children are sent.
    Table delay(1);                   // From the node's own slot, of a contender collided there.
    for (int level = last - 1; level >= 0; --level) {
      set_level(level);
      delay = delay_above(level, collisions, std::move(delay));
      if (level > 0 || levels_.tree.roots > 1) collisions = collisions_above(level, collisions);
      job_.advance(levels_.succeeding(level));
    }
    if (levels_.tree.roots == 1) {
      const auto decoded = static_cast<std::ptrdiff_t>(std::min(capacity_, law_.size()));
      const double at_once = std::accumulate(law_.begin(), law_.begin() + decoded, 0.0);
      return under_real_load(delay, {0, {at_once / levels_.success()}});
    }
    add(delay, decoded(0));
    return over_all_roots(levels_, [&](Range roots) {
      const Table before = power(collisions, roots.low);
      const auto after = static_cast<double>(levels_.tree.roots - 1 - roots.high);
      Table table = product(delay, any_root(collisions, roots.size()));
      table = product(before, product(anyone(0, after), table), levels_.unit, roots.low);
      return under_real_load(table, {});
    });
  }

 private:
  // Adds the rows to `sum`, each with its chance under the real load, for one root in all.
  Series under_real_load(const Table& table, Series sum) const {
    const double roots = levels_.nodes(0);
    const Table counts = anyone(0, roots);
    for (std::size_t count = 0; count < std::min(table.size(), counts.size()); ++count) {
      sum.add(table[count], law_[count] / counts[count].total() / levels_.success() / roots);
    }
    return sum;
  }

  // The collisions below this many roots.
  Table power(const Table& root, std::int64_t roots) const {
    if (roots <= 1) return roots == 0 ? anyone(0, 0) : root;
    const Table half = power(root, roots / 2);
    Table table = product(half, half);
    if (roots % 2 == 1) table = product(root, table);
    return rescaled(table, anyone(0, static_cast<double>(roots)), 0);
  }

  // The other roots of a run, summed over the contender's places in it, with the slots before it.
  Table any_root(const Table& root, std::int64_t roots) const {
    if (roots == 1) return anyone(0, 0);
    const std::int64_t half = roots / 2;
    const Table within = any_root(root, half);
    Table table = product(power(root, half), within, levels_.unit, half);
    add(table, product(anyone(0, static_cast<double>(half)), within));
    if (roots % 2 == 1) {
      table = product(root, table, levels_.unit, 1);
      add(table, anyone(0, static_cast<double>(roots - 1)));
    }
    return table;
  }

  // An entry dropped at this level could have been any node's.
  void set_level(int level) {
    tiny_ = levels_.cut * levels_.success() * 1e-6 / levels_.nodes(level + 1);
  }

  // Nodes of this level that take no time, whoever is in them.
  Table anyone(int level, double nodes = 1) const {
    const double load = load_ * nodes / levels_.nodes(level);
    Table table;
    if (!std::isnormal(std::exp(-load))) {
      for (const double mass : Population::of(Poisson{load}).law(tiny_)) {
        if (table.size() < law_.size()) table.push_back({0, {mass}});
      }
      return table;
    }
    for (double mass = std::exp(-load); table.size() < law_.size();
         mass *= load / static_cast<double>(table.size())) {
      if (mass <= tiny_ && static_cast<double>(table.size()) > load) break;
      table.push_back({0, {mass}});
    }
    return table;
  }

  // The same for a node in which one more contender succeeds.
  Table decoded(int level) const {
    Table table = anyone(level);
    table.resize(std::min(table.size(), capacity_));
    return table;
  }

  // Both nodes together, where a unit of the first takes `stride` slots, and `shift` more.
  Table product(const Table& first, const Table& second, std::int64_t stride = 1,
                std::int64_t shift = 0) const {
    Table table(std::min(first.size() + second.size() - 1, law_.size()));
    const auto fill = [&](std::size_t count, int /*worker*/) {
      for (std::size_t left = 0; left <= count && left < first.size(); ++left) {
        if (count - left >= second.size()) continue;
        const Series &outer = first[left], &inner = second[count - left];
        const double size = inner.total();
        for (std::int64_t index = 0; index < outer.size(); ++index) {
          if (outer.masses[index] * size <= tiny_ / 100) continue;
          table[count].add(inner, outer.masses[index], stride * (outer.first + index) + shift);
        }
      }
      table[count].trim(tiny_);
    };
    job_.parallel_for(table.size(), fill, table.size() > 30);
    while (table.size() > 1 && table.back().empty()) table.pop_back();
    return table;
  }

  static void add(Table& sum, const Table& term, double factor = 1, std::int64_t shift = 0) {
    sum.resize(std::max(sum.size(), term.size()));
    for (std::size_t count = 0; count < term.size(); ++count)
      sum[count].add(term[count], factor, shift);
  }

  Table collisions_above(int level, const Table& child) const {
    Table table = product(child, child, 1, 1);
    for (int children = 2; children < levels_.branching(); ++children)
      table = product(child, table);
    return rescaled(table, anyone(level), capacity_ + 1);
  }

  // Scales the rows from `least` on to their known totals, or rounding would double with every
  // product of a table by itself. The rows before stay as they are in `known`.
  static Table rescaled(const Table& table, Table known, std::size_t least) {
    for (std::size_t count = least; count < known.size(); ++count) {
      const double total = std::exchange(known[count], {}).total();
      if (count < table.size()) known[count].add(table[count], total / table[count].total());
    }
    return known;
  }

  Table delay_above(int level, const Table& collisions, Table delay) const {
    // On one channel an earlier sibling takes its own slot and Q for each collision. On Q channels
    // it takes one for each collision, and does not hold up a success in the same frame.
    const bool serial = levels_.tree.channels == 1;
    const Table later = anyone(level + 1);
    Table alone = decoded(level + 1);
    if (serial) add(delay, alone);

    Table any_place = delay;  // Summed over the contender's places among the children so far.
    for (int children = 1; children < levels_.branching(); ++children) {
      delay = product(later, delay);
      any_place = product(collisions, any_place, levels_.unit, serial ? 1 : 0);
      add(any_place, delay);
      if (!serial) alone = product(later, alone);
    }
    Table table;
    add(table, any_place, 1.0 / levels_.branching(), 1);
    if (!serial) add(table, alone, 1, 1);
    // With fewer others here than the capacity, the contender has succeeded already.
    std::fill_n(table.begin(), std::min(capacity_, table.size()), Series{});
    return table;
  }

  const Levels& levels_;
  Job& job_;
  std::vector<double> law_;  // Of the number of other contenders.
  double load_;              // The Poisson mean that the tables are for.
  std::size_t capacity_ = static_cast<std::size_t>(levels_.capacity());
  double tiny_ = 0;
};

}  // namespace

Series convolved_depth_delay(const Levels& levels, Job& job) {
  require_supported(levels.tree, "the depth-first convolution",
                    {"channels", "branching", "roots", "max_attempts", "order", "capacity"});
  return Recursion(levels, job).run();
}

}  // namespace mpcta::detail
