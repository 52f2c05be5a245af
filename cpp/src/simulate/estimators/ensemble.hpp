// One replica of a weighted ensemble (Huber and Kim, 1996): docs/methods/rare-tails.md.
#pragma once

#include <deque>
#include <vector>

#include "simulate/statistics/weighted.hpp"
#include "simulate/stepper/stepper.hpp"

namespace mpcta::detail::simulation {

struct EnsembleSize {
  Law law;
  double tail;
  double walkers;  ///< For each factor e in the chance of so high a score.
  double slope;    ///< The most by which the logarithm of a weight falls with a unit of score.
  Word warm_up;    ///< The slots of a stream that are dropped. As many are then measured.
};

/// A replica's walkers take no more than this.
inline constexpr double most_replica_bytes = 0x1p27;

/// From a few trees of each size. It is empty where no tree follows another.
MeanTrees mean_trees(const Cell& cell, Job& job);

/// The states of one thread, which keep their memory from replica to replica.
class Ensemble {
 public:
  Ensemble(const Cell& cell, const MeanTrees& means, const EnsembleSize& size, Job& job);

  /// Runs a replica from `start`.
  Replica run(const Stepper& start, Context& context);

 private:
  struct Walker {
    Stepper* state;
    double weight, score;
  };

  Stepper* copy_of(const Stepper& state);
  void step(Word until, bool counts, Replica& replica, Context& context);
  void sort_by_score();
  void resample(double uniform);

  const Cell& cell_;
  EnsembleSize size_;
  Job& job_;
  Score score_;

  std::deque<Stepper> states_;
  std::vector<Stepper*> unused_;
  std::vector<Walker> walkers_, sorted_;
  // The means of a walker: its memory, the values that it lists, and its work in a slot.
  double bytes_ = sizeof(Stepper), listed_ = 0, work_ = 0;

  struct Bin {
    std::size_t end;  // In `sorted_`.
    double weight;    // Of all its walkers,
    double share;     // and of each that it will have.
  };
  std::vector<Bin> bins_;  // From the highest score down.
  double bin_width_ = 0;
};

}  // namespace mpcta::detail::simulation
