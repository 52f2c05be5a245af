// A stream that starts empty may take very long to show that it is unstable. So an exact rate
// decides where one is cheap, and otherwise a saturation test: trees as a long backlog makes them.
#include "simulate/estimators/stability.hpp"

#include <cmath>

#include "exact/stream/stable.hpp"
#include "model/traffic_limits.hpp"
#include "simulate/estimators/unit_sums.hpp"

namespace mpcta::detail::simulation {
namespace {

constexpr Word test_block = Word{1} << 61;  // Past those of any measurement, and the warm-up's.
constexpr std::int64_t crowd = 1024;        // Times the capacity: its nodes are in proportion.
constexpr double widest_load = 0x1p17;      // A window that holds more acts as gated access does.
constexpr double most_quick_nodes = 1024;   // Of a window whose exact rate takes milliseconds.
constexpr double certainty = 6;             // In standard errors.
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
      static_cast<double>(window->slots) * static_cast<double>(tree.channels) > most_quick_nodes) {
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
  if (window != nullptr && rate * static_cast<double>(window->slots) <= widest_load) {
    // Trees that all fill the window never make up for a longer one, however rare that is.
    const bool roots_fill_it = (tree.roots - 1) / tree.channels + 1 >= window->slots;
    if (roots_fill_it && rate > 0 && tree.max_attempts > 1) throw LimitPassed(Limit::growing);
    const auto width = static_cast<double>(window->slots);
    tree.contenders = Poisson{rate * width};
    return saturation_test(
        tree, [&](double slots, double /*nodes*/) { return slots / width; }, job);
  }
  if (can_give_up(tree) || tree.channels == unlimited || rate == 0) return;
  const bool is_free = std::holds_alternative<Free>(traffic.access);
  if (const auto limit =
          quick_stable_rate({Stream{}, tree, is_free ? Access{Free{}} : Gated{}}, job)) {
    if (rate >= *limit) throw LimitPassed(Limit::growing);
  } else if (!is_free) {  // With free access, the stack itself notices that it runs away.
    const std::int64_t contenders = crowd * tree.receiver.capacity;
    const double share =
        rate / static_cast<double>(tree.channels) / static_cast<double>(contenders);
    tree.contenders = contenders, tree.roots = 1;
    saturation_test(tree, [&](double /*slots*/, double nodes) { return nodes * share; }, job);
  }
}

void require_short_enough(const Traffic& traffic, double devices, double span, Job& job) {
  const Tree& tree = traffic.rules;
  if (can_give_up(tree)) return;
  const double most_each_slot =
      static_cast<double>(tree.channels) * static_cast<double>(tree.receiver.capacity);
  if (devices / most_each_slot > most_span) throw LimitPassed(Limit::slots);
  // Those who are left when all have come are in at most two gated trees.
  const double left = devices - span * most_each_slot;
  if (left < widest_load || !std::holds_alternative<Gated>(traffic.access) ||
      !MeanNodes::exist(tree))
    return;
  const auto roots = static_cast<double>(tree.roots);
  if (roots * MeanNodes(tree, job).under(left / roots) / static_cast<double>(tree.channels) >
      most_span) {
    throw LimitPassed(Limit::slots);
  }
}

}  // namespace mpcta::detail::simulation
