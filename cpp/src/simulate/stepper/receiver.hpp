// What the receiver makes of the nodes of a slot: docs/reference/model.md, "Receivers".
#pragma once

#include <algorithm>

#include <mpcta/tree.hpp>

#include "simulate/random/bernoulli.hpp"
#include "simulate/vector/kernels/hear.hpp"

namespace mpcta::detail::simulation {

/// The nodes past the last that `hear` may read and write.
inline constexpr Count spare_nodes = 8;

class SlotReceiver {
 public:
  SlotReceiver(const Receiver& receiver, const Routines& routines)
      : routines_(routines),
        capacity_(static_cast<Count>(receiver.capacity)),
        packet_error_(receiver.packet_error),
        false_alarm_(receiver.false_alarm),
        capture_(receiver.capture) {}

  /// Hears `size` `nodes`, and writes who is left in each collision to `collided`, which may be
  /// `nodes`.
  Heard hear(const Count* nodes, Count size, Count* collided, Random& random) {
    if (size == 1) return hear_singly(nodes, 1, capacity_, draw_errors(1, random), collided);
    Heard all{};
    for (Count first = 0; first < size; first += BernoulliTrials::most_at_once) {
      const Count some = std::min(size - first, BernoulliTrials::most_at_once);
      const Heard heard = routines_.hear(nodes + first, some, capacity_, draw_errors(some, random),
                                         collided + all.collisions);
      all.collisions += heard.collisions, all.successful += heard.successful;
      all.decoded += heard.decoded, all.failed += heard.failed;
    }
    return all;
  }

 private:
  ErrorBits draw_errors(Count nodes, Random& random) {
    return {packet_error_.next(nodes, random), false_alarm_.next(nodes, random),
            capture_.next(nodes, random)};
  }

  const Routines& routines_;
  Count capacity_;
  BernoulliTrials packet_error_, false_alarm_, capture_;
};

}  // namespace mpcta::detail::simulation
