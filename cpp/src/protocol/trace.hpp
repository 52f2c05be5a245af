// One resolution with every contender in it, for Python's `trace`.
#pragma once

#include <cstdint>
#include <functional>
#include <optional>
#include <vector>

#include <mpcta/resolver.hpp>
#include <mpcta/tree.hpp>

namespace mpcta::detail::protocol {

// Python holds each node with its whole path and its contenders. These bound that memory.
inline constexpr std::int64_t most_traced_contenders = 100'000;
inline constexpr std::int64_t most_traced_nodes = 1'000'000;
inline constexpr std::int64_t most_traced_slots = 10'000'000;
inline constexpr std::int64_t most_traced_choices = 4'000'000;  // Of all contenders together.
inline constexpr std::int64_t most_traced_levels = 50'000'000;  // Of all nodes together.

/// An `Outcome`, or why a node took no slot.
enum class Fate : std::uint8_t { idle, success, collision, skipped, cancelled };
constexpr Fate fate_of(Outcome outcome) { return static_cast<Fate>(outcome); }
static_assert(fate_of(Outcome::success) == Fate::success &&
              fate_of(Outcome::collision) == Fate::collision);

using Choices = std::vector<std::int64_t>;

/// Where choices come from. The first of `paths`, `seed` and `draw` that has one gives it.
struct TraceSource {
  std::optional<std::vector<Choices>> paths;
  /// Throws, for a path that ends in a collision with another. A random receiver never calls it.
  std::function<void(std::int64_t contender, std::int64_t other)> too_short;
  /// A random receiver and a split need one. It does not give roots.
  std::optional<std::uint64_t> seed;
  /// `count` uniform choices among `options`.
  std::function<Choices(std::int64_t options, std::int64_t count)> draw;
};

struct TracedNode {
  std::int64_t parent = -1;  ///< An index into `Traced::nodes`.
  std::int64_t branch = 0;
  std::int64_t level = 0;
  std::int64_t begin = 0;  ///< Its part of `Traced::members`.
  std::int64_t end = 0;
  std::int64_t slot = 0;      ///< If it was not sent, the last slot before it,
  std::int64_t channel = -1;  ///< and -1.
  Fate fate = Fate::idle;
};

struct Traced {
  std::vector<TracedNode> nodes;
  std::vector<std::int64_t> members;
  std::vector<std::int64_t> delays;  ///< -1 in outage.
  std::int64_t length = 0;
};

/// Whether two nodes with the same contenders can end differently.
inline bool is_random(const Receiver& receiver) {
  return receiver.packet_error > 0 || receiver.false_alarm > 0 || receiver.capture > 0 ||
         receiver.grants != unlimited;
}

/// Refuses a resolution as soon as it passes a limit.
Traced trace(const Tree& tree, std::int64_t contenders, const TraceSource& source);

}  // namespace mpcta::detail::protocol
