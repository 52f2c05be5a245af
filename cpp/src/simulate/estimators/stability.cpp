// A stream that starts empty may take very long to show that it is unstable. So an exact rate
// decides where one is cheap, and otherwise a saturation test: trees as a long backlog makes them.
#include "simulate/estimators/stability.hpp"

#include <cmath>

#include "exact/stream/stable.hpp"
#include "model/traffic_limits.hpp"
#include "simulate/estimators/unit_sums.hpp"
#include "simulate/vector/forest.hpp"

namespace mpcta::detail::simulation {
namespace {

constexpr Word test_block = Word{1} << 61;  // Past those of any measurement, and the warm-up's.
constexpr double crowd = 1024;  // For each channel and unit of capacity: nearly all slots are full.
constexpr double widest_load = 0x1p17;     // A window that holds more acts as gated access does.
constexpr double most_quick_nodes = 1024;  // Of a window whose exact rate takes milliseconds.
constexpr double certainty = 6;            // In standard errors.
constexpr Word least_test_work = Word{1} << 15;
constexpr Word most_test_work = Word{1} << 25;  // It settles a load that is 0.3% from 1.

// Runs `tree` until the mean of `load(its slots, its nodes)` is clearly on one side of 1. Its seed
// is fixed, so whether a stream is refused does not depend on the user's.
template <class LoadOf>
void saturation_test(const Tree& tree, const LoadOf& load, Job& job) {
  const Cell cell(tree);
  const Stepper empty(cell);
  Stepper stepper = empty;
  Driver driver(cell, 0, test_block, job);
  double sum = 0, squares = 0;
  for (int count = 1; count <= 8 || driver.work < most_test_work; ++count) {
    const auto trees = static_cast<double>(count);
    driver.sent_nodes = 0;
    driver.run(stepper = empty, ~Word{0}, nullptr);
    const double excess =
        load(static_cast<double>(stepper.now()), static_cast<double>(driver.sent_nodes)) - 1;
    sum += excess, squares += excess * excess;
    const bool is_clear = sum * sum >= certainty * certainty * (squares - sum * sum / trees);
    if (trees < 8 || driver.work < least_test_work || !is_clear) continue;
    if (sum > 0) throw LimitPassed(Limit::growing);
    return;
  }
  throw LimitPassed(Limit::critical);
}

}  // namespace

std::optional<double> quick_stable_rate(const Traffic& traffic, Job& job) {
  const Tree& tree = traffic.rules;
  const auto* window = std::get_if<Window>(&traffic.access);
  if (window != nullptr && !stream::has_full_slots(tree) && tree.channels != unlimited &&
      width_of(*window) * static_cast<double>(tree.channels) > most_quick_nodes) {
    return std::nullopt;
  }
  try {
    return max_rate(tree, traffic.access,
                    {1, [&](double) { return job.advance(), true; }, job.kernel()});
  } catch (const Refusal&) {
    return std::nullopt;
  }
}

void require_stable(const Traffic& traffic, Job& job) {
  if (std::holds_alternative<Aloha>(traffic.access)) return;  // Its attempts are limited.
  Tree tree = traffic.rules;
  const double rate = std::get<Stream>(traffic.arrivals).rate;
  const auto* window = std::get_if<Window>(&traffic.access);
  const auto wait = static_cast<double>(tree.feedback_delay);
  if (window != nullptr && rate * width_of(*window) <= widest_load) {
    const double width = width_of(*window);
    // Trees that all fill the window never make up for a longer one, however rare that is.
    const double shortest = static_cast<double>(root_slots(tree)) + wait;
    if (shortest > width || (shortest == width && rate > 0 && tree.max_attempts > 1))
      throw LimitPassed(Limit::growing);
    tree.contenders = Poisson{rate * width};
    return saturation_test(
        tree, [&](double slots, double /*nodes*/) { return (slots + wait) / width; }, job);
  }
  if (can_give_up(tree) || rate == 0) return;
  // On unlimited channels a tree sends in one slot of a wait, but the cohorts of spare access mix.
  const bool sends_seldom = tree.channels == unlimited && !is_spare(traffic.access);
  if (rate * (sends_seldom ? 1 + wait : 1) >= static_cast<double>(tree.receiver.grants)) {
    throw LimitPassed(Limit::growing);
  }
  if (tree.channels == unlimited) return;
  const bool is_free = std::holds_alternative<Free>(traffic.access);
  if (const auto limit =
          quick_stable_rate({Stream{}, tree, is_free ? Access{Free{}} : Gated{}}, job)) {
    if (rate >= *limit) throw LimitPassed(Limit::growing);
  } else if (!is_free) {  // With free access, the stack itself notices that it runs away.
    const auto channels = static_cast<double>(tree.channels);
    const double contenders =
        std::min(crowd * channels, widest_load) * static_cast<double>(tree.receiver.capacity);
    tree.contenders = std::int64_t{std::llround(contenders)}, tree.roots = 1,
    tree.feedback_delay = 0;
    saturation_test(
        tree, [&](double /*slots*/, double nodes) { return rate * nodes / channels / contenders; },
        job);
  }
}

void require_short_enough(const Traffic& traffic, double devices, double span, Job& job) {
  Tree tree = traffic.rules;
  if (can_give_up(tree)) return;
  const double most_each_slot =
      std::min(static_cast<double>(tree.channels) * static_cast<double>(tree.receiver.capacity),
               static_cast<double>(tree.receiver.grants));
  if (devices / most_each_slot > most_span) throw LimitPassed(Limit::slots);
  // Those who are left when all have come are in at most two gated trees.
  const double left = devices - span * most_each_slot;
  tree.receiver.grants = unlimited;  // These two leave no more nodes than there are.
  if (tree.receiver.error_factor < 1)
    tree.receiver.packet_error = 0, tree.receiver.error_factor = 1;
  if (left < widest_load || is_spare(traffic.access) ||
      !std::holds_alternative<Gated>(traffic.access) || !MeanNodes::exist(tree))
    return;
  const auto roots = static_cast<double>(tree.roots);
  if (roots * MeanNodes(tree, job).under(left / roots) / static_cast<double>(tree.channels) >
      most_span) {
    throw LimitPassed(Limit::slots);
  }
}

}  // namespace mpcta::detail::simulation
