// Copies of the stepper's state, on which the estimators rely.
#include <doctest/doctest.h>

#include <cmath>
#include <vector>

#include <mpcta/traffic.hpp>

#include "simulate/estimators/unit_sums.hpp"
#include "simulate_kernels.hpp"

using namespace mpcta;
using namespace mpcta::detail::simulation;

namespace {

constexpr int runs = 3000;

// The sum of the delays from here to the end.
double delays_to_come(Stepper& stepper, Context& context, Word until = ~Word{0}) {
  double sum = 0;
  while (!stepper.is_done() && stepper.now() < until) {
    stepper.advance(until, context);
    for (const auto [delay, times] : context.events.delays)
      sum += static_cast<double>(delay) * times;
    context.events.clear();
  }
  return sum;
}

struct Moments {
  double count = 0, sum = 0, squares = 0;

  void add(double value) { ++count, sum += value, squares += value * value; }
  double mean() const { return sum / count; }
  double variance() const { return squares / count - mean() * mean(); }
  double error() const { return std::sqrt(variance() / count); }
};

// `mean` is that of the sum of all delays.
void check_copies(const Cell& cell, Word slot, double mean, detail::Job& job) {
  Context own(cell, 1, 0, job), other(cell, 1, 1, job);
  Moments whole;
  for (int run = 0; run < runs; ++run) {
    Stepper stepper(cell);
    const double past = delays_to_come(stepper, own, slot);
    Stepper copy = stepper;
    delays_to_come(stepper, own);
    whole.add(past + delays_to_come(copy, other));
  }
  CHECK(std::abs(whole.mean() - mean) < 4.5 * whole.error());

  // From one state, twins that shared a draw would differ by less than independent ones do.
  Stepper middle(cell);
  for (bool is_open = false; !is_open;) {
    delays_to_come(middle = Stepper(cell), own, slot);
    Stepper one = middle, twin = middle;
    is_open = delays_to_come(one, own) != delays_to_come(twin, own);
  }
  Moments future, difference;
  for (int run = 0; run < runs; ++run) {
    Stepper one = middle, twin = one;
    const double first = delays_to_come(one, own), second = delays_to_come(twin, other);
    future.add(first), future.add(second), difference.add(first - second);
  }
  REQUIRE(future.variance() > 0);
  const double correlation = 1 - difference.variance() / (2 * future.variance());
  CHECK(std::abs(correlation) < 4.5 / std::sqrt(runs));
}

}  // namespace

TEST_CASE("a copy made mid-run has the right future, independent of its twin's") {
  const Execution one_thread{1};
  detail::Job job(one_thread);
  SUBCASE("first in, first out, within a frame and within the roots") {
    for (const Tree& tree : {Tree{12, 2, 3}, Tree{12, 2, 2, 9}}) {
      check_copies(Cell(tree), 2, 12 * analyze(tree).delay.mean(), job);
    }
  }
  SUBCASE("the stack") {
    const Tree tree{9, 1, 3, 2, unlimited, Order::depth, {}, true};
    check_copies(Cell(tree), 4, 9 * analyze(tree).delay.mean(), job);
  }
  SUBCASE("ALOHA") {
    // Two on one channel wait 1.5 slots a round, and part in each with a chance of a half.
    const Traffic pair{Recorded{{2}}, Tree{0, 1}, Aloha{2}};
    check_copies(Cell(pair, job), 1, 2 * 3, job);
  }
  SUBCASE("a burst, whose later arrivals are not drawn yet") {
    const Traffic burst{Burst{10, 12}, Tree{0, 1, 2, 1, unlimited, Order::depth}, Free{}};
    check_copies(Cell(burst, job), 5, 10 * simulate_traffic(burst, 100'000, 2).delay.mean(), job);
  }
}

TEST_CASE("every kernel hears a slot as the portable one does") {
  const Execution one_thread{1};
  detail::Job job(one_thread);
  Random random(1, 0, portable_routines, job);
  for (const auto& kernel : kernels_to_test()) {
    for (Count size = 1; size <= BernoulliTrials::most_at_once; ++size) {
      std::vector<Count> nodes(size + spare_nodes), expected(nodes.size());
      for (Count& node : nodes) node = random.below_count(5);
      const ErrorBits errors{random.next(), random.next(), random.next()};
      const Heard right = portable_routines.hear(nodes.data(), size, 2, errors, expected.data());
      const Heard heard = kernel.second.hear(nodes.data(), size, 2, errors, nodes.data());
      nodes.resize(heard.collisions), expected.resize(right.collisions);
      CHECK(nodes == expected);
      CHECK(std::vector{heard.successful, heard.decoded, heard.failed, heard.shared} ==
            std::vector{right.successful, right.decoded, right.failed, right.shared});
    }
  }
}

TEST_CASE("the bits that would favour a value are replaced") {
  const Execution one_thread{1};
  detail::Job job(one_thread);
  constexpr Count bound = Count{3} << 29, draws = 30'000;  // A quarter of all bits need it.
  Random random(1, 0, portable_routines, job);
  std::array<double, 3> seen{};
  random.each_below(draws, bound, 0,
                    [&](std::size_t /*index*/, Count value) { ++seen[value % 3]; });
  // The bits as they come would give 3/8, 3/8 and 1/4.
  for (const double count : seen) CHECK(std::abs(count / draws - 1.0 / 3) < 0.012);
}

TEST_CASE("a rare tail of each state has the same bits on one thread and on three") {
  const RareTail target{1e-5, 0.3};
  const Tree tree{6, 2, 2, 3, 6};
  const Simulation sample = simulate_tail(tree, target, 1, {3});
  const Distribution exact = analyze(tree).delay;
  const Interval interval = sample.delay.sf_ci(exact.isf(1e-4), 0.9999);
  CHECK(interval.low < exact.sf(exact.isf(1e-4)));
  CHECK(interval.high > exact.sf(exact.isf(1e-4)));

  Tree queue{0, 3, 2, 1, unlimited, Order::queue};
  queue.feedback_delay = 1, queue.receiver.grants = 2;
  Tree ramped{0, 2, 2, 1, 5};
  ramped.receiver.packet_error = ramped.receiver.error_factor = 0.5;
  const Tree stack{0, 1, 2, 1, unlimited, Order::depth};
  for (const Traffic& traffic :
       {Traffic{Burst{4, 5}, queue, Gated{true}}, Traffic{Burst{4, 5}, queue, Window{2, 0.5}},
        Traffic{Burst{4, 5}, stack, Free{}}, Traffic{Stream{0.1}, ramped, Aloha{2, 0.1, 3}}}) {
    const TrafficSimulation one = simulate_traffic_tail(traffic, target, 1, {1});
    CHECK(one.reached() == target.tail);
    CHECK(one.delay.probabilities() ==
          simulate_traffic_tail(traffic, target, 1, {3}).delay.probabilities());
  }
}
