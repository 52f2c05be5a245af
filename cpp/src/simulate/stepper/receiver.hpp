// What the receiver makes of the nodes of a slot: docs/reference/model.md, "Receivers".
#pragma once

#include <algorithm>

#include "model/node_outcomes.hpp"
#include "simulate/random/bernoulli.hpp"
#include "simulate/vector/kernels/hear.hpp"

namespace mpcta::detail::simulation {

/// The nodes past the last that `hear` may read and write.
inline constexpr Count spare_nodes = 8;

class SlotReceiver {
 public:
  SlotReceiver(const Receiver& receiver, const Routines& routines)
      : receiver_(receiver),
        routines_(routines),
        capacity_(static_cast<Count>(receiver.capacity)),
        packet_error_(receiver.packet_error),
        false_alarm_(receiver.false_alarm),
        capture_(receiver.capture) {}

  void begin_slot() { grants_ = receiver_.grants; }

  /// Hears the slot's next `size` `nodes`, of one `level`. It writes who is left in each collision
  /// to `collided`, which may be `nodes`.
  Heard hear(const Count* nodes, Count size, Count level, Count* collided, Random& random) {
    if (size == 1) {
      return hear_singly(nodes, 1, capacity_, draw_errors(nodes, 1, level, random), collided);
    }
    Heard all{};
    for (Count first = 0; first < size; first += BernoulliTrials::most_at_once) {
      const Count some = std::min(size - first, BernoulliTrials::most_at_once);
      const Heard heard = routines_.hear(nodes + first, some, capacity_,
                                         draw_errors(nodes + first, some, level, random),
                                         collided + all.collisions);
      all.collisions += heard.collisions, all.successful += heard.successful;
      all.decoded += heard.decoded, all.failed += heard.failed, all.shared += heard.shared;
    }
    return all;
  }

 private:
  ErrorBits draw_errors(const Count* nodes, Count size, Count level, Random& random) {
    ErrorBits errors{packet_error_.next(size, random), false_alarm_.next(size, random),
                     capture_.next(size, random)};
    if (errors.lost != 0 && receiver_.error_factor < 1) ramp_power(errors, level, random);
    if (receiver_.grants != unlimited) give_grants(errors, nodes, size);
    return errors;
  }

  // Keeps the share of the packet errors that is left at this level.
  void ramp_power(ErrorBits& errors, Count level, Random& random) const {
    const double share = error_share(receiver_, level);
    for_each_one(errors.lost,
                 [&](Word node) { errors.lost ^= Word{random.uniform() >= share} << node; });
  }

  // A node that finds too few grants left is lost, and a capture that finds none is undone.
  void give_grants(ErrorBits& errors, const Count* nodes, Count size) {
    for (Count node = 0; node < size; ++node) {
      const Word bit = Word{1} << node;
      const Count wanted = nodes[node] > capacity_ ? Count{(errors.captured & bit) != 0}
                                                   : nodes[node] * Count{(errors.lost & bit) == 0};
      const Word refused = wanted > grants_ ? bit : 0;
      errors.lost |= refused, errors.captured &= ~refused;
      grants_ -= refused != 0 ? 0 : wanted;
    }
  }

  const Receiver& receiver_;
  const Routines& routines_;
  Count capacity_;
  BernoulliTrials packet_error_, false_alarm_, capture_;
  std::int64_t grants_ = 0;  // Those left in this slot.
};

}  // namespace mpcta::detail::simulation
