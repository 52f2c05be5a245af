// docs/exact.md, "Depth-first order".
// The depth-first delay for small loads, by convolution from the last level up.
//
// Follow one contender. Before it go the whole subtrees of its earlier siblings, at every level.
// A table holds, for each number of other contenders in a node, their Poisson probability times a
// law; tables of independent nodes multiply as polynomials in two variables. Nothing is subtracted.
#include <algorithm>
#include <utility>

#include "exact/engines.hpp"
#include "support/options.hpp"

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
      if (level > 0) collisions = collisions_above(level, collisions);
      job_.advance(levels_.succeeding(level));
    }
    const Table counts = anyone(0);
    Series result{0, {law_[0] / levels_.success()}};
    for (std::size_t count = 1; count < std::min(delay.size(), counts.size()); ++count) {
      result.add(delay[count], law_[count] / counts[count].total() / levels_.success());
    }
    return result;
  }

 private:
  // An entry dropped at this level could have been any node's.
  void set_level(int level) {
    tiny_ = levels_.cut * levels_.success() * 1e-6 / levels_.nodes(level + 1);
  }

  // A node of this level that takes no time, whoever is in it.
  Table anyone(int level) const {
    const double load = load_ / levels_.nodes(level);
    Table table;
    for (double mass = std::exp(-load); table.size() < law_.size();
         mass *= load / static_cast<double>(table.size())) {
      if (mass <= tiny_ && static_cast<double>(table.size()) > load) break;
      table.push_back({0, {mass}});
    }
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
    // Each row is scaled to its known total, or rounding would grow Q-fold with every level.
    Table scaled = anyone(level);
    for (std::size_t count = 2; count < scaled.size(); ++count) {
      const double total = std::exchange(scaled[count], {}).total();
      if (count < table.size()) scaled[count].add(table[count], total / table[count].total());
    }
    return scaled;
  }

  Table delay_above(int level, const Table& collisions, Table delay) const {
    // On one channel an earlier sibling takes its own slot and Q for each collision. On Q channels
    // it takes one for each collision, and does not hold up a success in the same frame.
    const bool serial = levels_.tree.channels == 1;
    const Table later = anyone(level + 1);
    Table alone{later[0]};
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
    table[0] = {};  // With nobody else here, the contender has succeeded already.
    return table;
  }

  const Levels& levels_;
  Job& job_;
  std::vector<double> law_;  // Of the number of other contenders.
  double load_;              // The Poisson mean that the tables are for.
  double tiny_ = 0;
};

}  // namespace

Series convolved_depth_delay(const Levels& levels, Job& job) {
  require_supported(levels.tree, "the depth-first convolution",
                    {"channels", "branching", "max_attempts", "order"});
  return Recursion(levels, job).run();
}

}  // namespace mpcta::detail
