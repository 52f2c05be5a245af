#include "simulate/stepper/cell.hpp"

#include <algorithm>
#include <limits>
#include <utility>

#include "model/traffic_limits.hpp"

namespace mpcta::detail::simulation {

Cell::Cell(const Tree& options) : Cell(options, Gated{}, ArrivalSource(options.contenders)) {}

Cell::Cell(const Traffic& traffic, Job& job)
    : Cell(traffic.rules, traffic.access, ArrivalSource(traffic.arrivals, job)) {}

Cell::Cell(const Tree& options, const Access& access, ArrivalSource source)
    : tree(options),
      arrivals(std::move(source)),
      splits(tree),
      is_aloha(std::holds_alternative<Aloha>(access)),
      has_free_access(std::holds_alternative<Free>(access)),
      has_spare_access(is_spare(access)),
      window(std::holds_alternative<Window>(access) ? width_of(std::get<Window>(access))
                                                    : std::numeric_limits<double>::infinity()),
      channels(static_cast<Word>(tree.channels)),
      feedback_delay(static_cast<Word>(tree.feedback_delay)),
      branching(static_cast<Count>(tree.branching)),
      roots(static_cast<Count>(tree.roots)),
      capacity(static_cast<Count>(tree.receiver.capacity)),
      max_attempts(static_cast<Count>(
          std::min<std::int64_t>(tree.max_attempts, std::numeric_limits<Count>::max()))) {
  if (const auto* rule = std::get_if<Aloha>(&access)) aloha = *rule;
  const bool is_idle_known = is_aloha || (roots <= channels && tree.receiver.false_alarm == 0 &&
                                          (feedback_delay == 0 || has_spare_access));
  const bool is_lone_known = tree.receiver.packet_error == 0 && aloha.barring == 0;
  quiet_below = is_tree() || !is_idle_known ? 0 : is_lone_known ? 2 : 1;
}

}  // namespace mpcta::detail::simulation
