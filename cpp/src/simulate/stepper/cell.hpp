// A scenario as the stepper reads it. All runs and threads share one, and it never changes.
#pragma once

#include <mpcta/traffic.hpp>

#include "simulate/stepper/arrivals.hpp"
#include "simulate/stepper/splits.hpp"

namespace mpcta::detail::simulation {

struct Cell {
  /// One tree with its own load.
  explicit Cell(const Tree& options);
  Cell(const Traffic& traffic, Job& job);

  bool is_tree() const { return arrivals.kind() == ArrivalSource::Kind::tree; }
  bool is_stream() const { return arrivals.kind() == ArrivalSource::Kind::stream; }
  /// Whether it is a burst or a record.
  bool is_timed() const { return !is_tree() && !is_stream(); }

  /// Whether one tree follows another, so that each has a length.
  bool has_trees() const { return !is_aloha && !has_spare_access; }

  Tree tree;
  ArrivalSource arrivals;
  Splits splits;
  bool is_aloha;
  Aloha aloha;
  bool has_free_access, has_spare_access;
  double window;  ///< Infinite for gated access.

  Word channels, feedback_delay;
  Count branching, roots, capacity, max_attempts;
  /// A slot with nobody waiting and fewer newcomers than this is a whole tree, with a known
  /// outcome.
  Count quiet_below;

 private:
  Cell(const Tree& options, const Access& access, ArrivalSource source);
};

}  // namespace mpcta::detail::simulation
