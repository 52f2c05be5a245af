// Refuses, before it is simulated, traffic that the channels cannot clear.
#pragma once

#include <optional>

#include "traffic/simulate/cell.hpp"

namespace mpcta::detail::traffic {

/// Refuses a stream whose backlog keeps growing, or that is too near that to tell.
void require_stable(const Call& call, double rate);

/// Refuses so many `devices` over `span` slots if they are sure to pass the limit on a run.
void require_short_enough(const Call& call, double devices, double span);

/// `max_rate`, unless it refuses or is cancelled.
std::optional<double> known_rate(const Traffic& traffic, const Execution& execution);

[[noreturn]] void refuse_overrun(Overrun overrun, const Traffic& traffic);

}  // namespace mpcta::detail::traffic
