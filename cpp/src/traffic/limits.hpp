// The limits on a description of traffic. Each engine has its own, tighter ones.
#pragma once

#include <cstdint>

#include "support/options.hpp"

namespace mpcta::detail::traffic {

inline constexpr double most_rate = 1e6;
inline constexpr std::int64_t most_devices = 100'000'000;
inline constexpr std::int64_t most_slots = 10'000'000;  // Of a burst, record, window or backoff.
inline constexpr double least_shape = 1e-3, most_shape = 1e6;

/// The options that mean something without a tree.
inline const Supported aloha_options{"channels",     "max_attempts", "capacity",
                                     "packet_error", "false_alarm",  "capture"};

}  // namespace mpcta::detail::traffic
