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
        capture_(receiver.capture),
        has_other_rules_(receiver.false_alarm > 0 || receiver.capture > 0 ||
                         receiver.error_factor < 1 || receiver.grants != unlimited) {}

  void begin_slot() { grants_ = receiver_.grants; }

  /// Hears the slot's next `size` `nodes`, of one `level`. It writes who is left in each collision
  /// to `collided`, which may be `nodes`.
  Heard hear(const Count* nodes, Count size, Count level, Count* collided, Random& random) {
    if (size > BernoulliTrials::most_at_once)
      return hear_many(nodes, size, level, collided, random);
    ErrorBits errors{packet_error_.next(size, random), 0, 0};
    if (has_other_rules_) errors = with_other_rules(errors.lost, nodes, size, level, random);
    return size == 1 ? hear_singly(nodes, 1, capacity_, errors, collided)
                     : routines_.hear(nodes, size, capacity_, errors, collided);
  }

 private:
  [[gnu::noinline]] Heard hear_many(const Count* nodes, Count size, Count level, Count* collided,
                                    Random& random) {
    Heard all{};
    for (Count first = 0; first < size; first += BernoulliTrials::most_at_once) {
      const Count some = std::min(size - first, BernoulliTrials::most_at_once);
      const Heard heard = hear(nodes + first, some, level, collided + all.collisions, random);
      all.collisions += heard.collisions, all.successful += heard.successful;
      all.decoded += heard.decoded, all.failed += heard.failed, all.shared += heard.shared;
    }
    return all;
  }

  [[gnu::noinline]] ErrorBits with_other_rules(Word lost, const Count* nodes, Count size,
                                               Count level, Random& random) {
    ErrorBits errors{lost, false_alarm_.next(size, random), capture_.next(size, random)};
    if (lost != 0 && receiver_.error_factor < 1) ramp_power(errors, level, random);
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
  bool has_other_rules_;     // Than the capacity and the packet error.
  std::int64_t grants_ = 0;  // Those left in this slot.
};

}  // namespace mpcta::detail::simulation
