// All that a step needs besides its state. Each thread has its own, and any state may use it.
#pragma once

#include <array>
#include <vector>

#include "simulate/stepper/cell.hpp"
#include "simulate/stepper/events.hpp"
#include "simulate/stepper/receiver.hpp"

namespace mpcta::detail::simulation {

/// The numbers that it has drawn ahead belong to no state, so they tie no two futures together.
struct Context {
  Context(const Cell& scenario, Word seed, Word block, Job& job)
      : cell(scenario),
        random(seed, block, routines_of(job.kernel()), job),
        receiver(cell.tree.receiver, routines_of(job.kernel())),
        barring(cell.aloha.barring) {}

  Heard hear(const Count* sizes, Count size, Count level, Count* collided) {
    const Heard heard = receiver.hear(sizes, size, level, collided, random);
    slot.shared_nodes += heard.shared;
    events.sent_nodes += size;
    events.successful_nodes += heard.successful;
    events.collided_nodes += heard.collisions;
    return heard;
  }

  const Cell& cell;
  Random random;
  SlotReceiver receiver;
  BernoulliTrials barring;
  Events events;

  SlotCounts slot{};  ///< Of the slot that is being sent.
  std::array<Count, most_nodes_at_once + spare_nodes> nodes{};
  std::vector<Count> channels;
};

}  // namespace mpcta::detail::simulation
