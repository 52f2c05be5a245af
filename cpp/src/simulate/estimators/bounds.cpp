#include "simulate/estimators/bounds.hpp"

#include <algorithm>
#include <cmath>
#include <limits>

#include "model/options.hpp"

namespace mpcta::detail::simulation {
namespace {

constexpr double endless = std::numeric_limits<double>::infinity();

double most_contenders(const Cell& cell) {
  if (cell.is_timed()) return cell.arrivals.devices();
  const Load& load = cell.tree.contenders;
  if (cell.arrivals.rate() + mean_contenders(load) == 0) return 0;
  if (cell.is_stream() || std::holds_alternative<Poisson>(load)) return endless;
  const auto* binomial = std::get_if<Binomial>(&load);
  return binomial != nullptr ? static_cast<double>(binomial->devices) : mean_contenders(load);
}

// If nobody gave up.
double attempts_needed(const Cell& cell) {
  const Receiver& receiver = cell.tree.receiver;
  const double contenders = most_contenders(cell);
  const bool are_apart = !cell.has_trees() && cell.channels == unlimited;
  const bool all_decoded =
      (are_apart || contenders <= cell.capacity) && receiver.false_alarm == 0 &&
      (receiver.grants == unlimited || contenders <= static_cast<double>(receiver.grants));
  if (!all_decoded) return endless;
  return receiver.packet_error == 0 ? 1 : receiver.error_factor == 0 ? 2 : endless;
}

double most_attempts(const Cell& cell) {
  const double limit =
      can_give_up(cell.tree) ? static_cast<double>(cell.tree.max_attempts) : endless;
  return std::min(attempts_needed(cell), limit);
}

// Breadth first, which no other order is slower than.
double longest_tree(const Cell& cell) {
  const double levels = most_attempts(cell), channels = static_cast<double>(cell.channels);
  const Receiver& receiver = cell.tree.receiver;
  // A level that is not sent costs no attempt.
  if (levels > 1e6 || (levels > 1 && (cell.tree.skip || receiver.cancellation))) return endless;
  const double least_colliding =
      receiver.packet_error == 0 && receiver.grants == unlimited ? cell.capacity + 1 : 1;
  const double collisions =
      receiver.false_alarm > 0 ? endless : std::floor(most_contenders(cell) / least_colliding);
  double slots = (levels - 1) * static_cast<double>(cell.feedback_delay), nodes = cell.roots;
  for (auto left = static_cast<int>(levels); left > 0; --left) {
    slots += cell.channels == unlimited ? 1 : std::ceil(nodes / channels);
    nodes = std::min(nodes, collisions) * cell.branching;
  }
  return slots;
}

double longest_delay(const Cell& cell) {
  const auto wait = static_cast<double>(cell.feedback_delay);
  if (cell.is_aloha) {
    return cell.aloha.barring > 0
               ? endless
               : (most_attempts(cell) - 1) * (wait + static_cast<double>(cell.aloha.backoff));
  }
  if (cell.has_spare_access) return most_attempts(cell) == 1 ? 0 : endless;
  const double length = longest_tree(cell);
  if (cell.is_tree() || cell.has_free_access) return length - 1;
  return length + wait <= cell.window ? 2 * (length - 1) + wait : endless;
}

}  // namespace

bool has_outage(const Cell& cell) { return attempts_needed(cell) > most_attempts(cell); }

bool is_empty(const Cell& cell) { return most_contenders(cell) == 0; }

std::int64_t greatest_value(const Cell& cell, Law law) {
  const double value =
      law == Law::attempts ? most_attempts(cell)
      : law == Law::delay  ? longest_delay(cell)
      : cell.is_timed()
          ? static_cast<double>(std::max<Word>(cell.arrivals.slots(), 1)) + longest_delay(cell)
          : longest_tree(cell);
  return value < static_cast<double>(largest_count) ? static_cast<std::int64_t>(value) : unlimited;
}

}  // namespace mpcta::detail::simulation
