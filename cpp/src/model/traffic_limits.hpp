// What a description of traffic means, its limits, and those of its simulator.
#pragma once

#include <array>
#include <cstdint>
#include <string_view>

#include <mpcta/traffic.hpp>

#include "model/options.hpp"

namespace mpcta::detail {

inline constexpr double most_rate = 1e6;
inline constexpr std::int64_t most_devices = 100'000'000;
inline constexpr std::int64_t most_slots = 10'000'000;   // Of a burst, a record or a window.
inline constexpr std::int64_t most_backoff = 1'000'000;  // Each slot of it has a list.
inline constexpr double least_shape = 1e-3, most_shape = 1e6;

inline constexpr double most_simulated_rate = 1e4;     // A warm-up takes thousands of slots.
inline constexpr std::int64_t most_roots = 1'000'000;  // Each tree sends them all.
/// Of a stream. At the greatest rate, its contenders still fit in a word.
inline constexpr std::int64_t most_measured_slots = 100'000'000'000'000;
/// Over all runs, so that sums of them are exact as doubles.
inline constexpr std::int64_t most_devices_in_all = 1'000'000'000'000'000;

// These show only as traffic runs. The first two keep a thread within about a gigabyte.
inline constexpr std::uint64_t most_span = 20'000'000;  // Slots of a run, a tree or a wait.
inline constexpr std::uint64_t most_held = 20'000'000;  // Contenders, or collisions, at one time.
inline constexpr std::uint64_t most_in_unit = 2'000'000'000;  // Its square must fit in 63 bits.
/// Traffic has stalled once its failures pass `most_failures`,
/// beyond `most_failures_each` for each contender that ends meanwhile.
inline constexpr std::uint64_t most_failures = 50'000'000, most_failures_each = 10'000;

inline double width_of(const Window& window) {
  return static_cast<double>(window.slots) + window.fraction;
}

/// The mean slots from one attempt to the next.
inline double mean_wait(const Aloha& aloha, const Tree& rules) {
  return static_cast<double>(2 * rules.feedback_delay + aloha.backoff + 1) / 2;
}

inline bool is_spare(const Access& access) {
  const auto* gated = std::get_if<Gated>(&access);
  return gated != nullptr && gated->spare;
}

/// The options that mean something without a tree.
inline constexpr std::array<std::string_view, 9> aloha_options{
    "channels", "max_attempts", "capacity",     "packet_error",  "false_alarm",
    "capture",  "grants",       "error_factor", "feedback_delay"};

}  // namespace mpcta::detail
