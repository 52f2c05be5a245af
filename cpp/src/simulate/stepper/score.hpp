// How near a state is to a rare value: docs/methods/rare-tails.md, "Scores".
#pragma once

#include <array>
#include <cstddef>
#include <vector>

#include "simulate/stepper/cell.hpp"

namespace mpcta::detail::simulation {

enum class Law : std::uint8_t { delay, length, attempts };

/// The means from which a score forecasts the trees of gated or windowed access.
struct MeanTrees {
  std::vector<double> lengths;  ///< By contenders, from 0. They go on in a straight line.
  std::vector<double> to_come;  ///< Of a burst or a record, by slot from 0.

  double length(double contenders) const;
};

/// A state lists what it holds, and `total` is then its score. Only the order of scores counts, and
/// it decides the variance of an estimate, never its mean.
class Score {
 public:
  Score(const Cell& cell, const MeanTrees& means, Law law);

  Law law() const { return law_; }
  /// The values listed for the latest state: one by one, and in arrays.
  std::size_t size() const { return size_; }
  std::size_t array_size() const { return array_size_; }

  void begin() { nodes_ = sum_ = top_ = 0, size_ = array_size_ = 0, waiting_ = {}; }

  // A `wait` is the age of the oldest who may be among them, in the slot in which they may be sent.

  /// So many collisions, none of whose children, of this `level`, has been sent.
  void add_collisions(const Count* sizes, Count count, Count level, double wait);
  /// So many unsent `nodes`, among which the `contenders` have yet to choose.
  void add_nodes(Count contenders, Count nodes, Count level, double wait);
  /// One contender of ALOHA, or for the attempts of free access.
  void add_contender(Count attempts, double wait) {
    add_term(law_ == Law::attempts ? attempts : wait / level_slots_, 1);
    ++size_;
  }
  /// Those who wait for later trees. Without them, no later tree is forecast.
  struct Waiting {
    const Count *first, *end;  ///< Their ready slots, in order.
    double slots;              ///< In which they came.
    double age;                ///< What was added to each `wait` of the tree in hand.
    bool has_trees;
  };
  void add_waiting(const Waiting& waiting);
  void add_size(std::size_t values) { array_size_ += values; }

  /// In slots, or for the attempts in levels. The last two are of a burst or a record.
  double total(Count to_come, Word now) const;

 private:
  static constexpr std::size_t tabled_levels = 8, tabled_contenders = 64;
  using Row = std::array<double, tabled_contenders>;

  void table_nodes();
  double mean_nodes(double contenders, double nodes) const;
  const Row& row_of(Count level) const;
  static double last_nodes(const Row& row, Count contenders);
  void add_pairs(double pairs, Count level, double wait);
  double greatest_ahead(double start, Count to_come, Word now) const;
  void add_term(double levels, double weight);

  const Cell& cell_;
  const MeanTrees& means_;
  Law law_;
  double per_contender_, per_node_;  // The mean nodes of a subtree are linear in these two.
  double node_slots_;                // What a node takes where the slots are full.
  double level_bits_;                // A collision outlasts a level with a chance of 2^-this.
  double level_slots_;               // What a narrow level takes, beyond its nodes over H.

  // The mean nodes below a collision, by the levels left and by its contenders. The last row is for
  // any more levels.
  std::vector<Row> below_;

  Waiting waiting_{};
  double nodes_ = 0;          // In hand.
  double top_ = 0, sum_ = 0;  // The sum of the terms is `sum_` times 2^`top_`.
  std::size_t size_ = 0, array_size_ = 0;
};

}  // namespace mpcta::detail::simulation
