#include <doctest/doctest.h>

#include <mpcta/device.hpp>
#include <mpcta/resolver.hpp>

#include <map>
#include <random>
#include <stdexcept>
#include <type_traits>
#include <utility>
#include <vector>

namespace {

using namespace mpcta;

static_assert(std::is_trivially_copyable_v<Device>, "a device owns no memory");
static_assert(sizeof(Device) <= 128, "a host has one for each contender");

// A device, and the node that its choices lead to as (parent, branch).
struct Contender {
  Device device;
  std::pair<std::int64_t, std::int64_t> node{-1, 0};
};

// Resolves 20 devices with up to `lies` arbitrary outcomes, and counts their final states.
std::map<Device::State, int> resolve(const Tree& tree, std::mt19937_64& random, int lies) {
  Resolver resolver(tree);
  std::vector<Contender> contenders(20, {Device(tree)});
  bool in_step = true;
  while (!resolver.done()) {
    const std::vector<Node>& nodes = resolver.next_slot();
    std::vector<int> senders(nodes.size());
    for (auto& [device, own] : contenders) {
      if (device.choices() > 0) {
        own.second = std::uniform_int_distribution<std::int64_t>(0, device.choices() - 1)(random);
        device.choose(own.second);
      }
      if (const auto channel = device.channel()) {
        const Node& node = nodes.at(static_cast<std::size_t>(*channel));
        in_step = in_step && own == std::pair(node.parent, node.branch);
        own.first = node.id;
        ++senders[static_cast<std::size_t>(*channel)];
      }
    }
    std::vector<Outcome> outcomes;
    for (const int count : senders) {
      const bool lie = random() % 4 == 0 && lies-- > 0;
      outcomes.push_back(ideal_outcome(lie ? static_cast<int>(random() % 3) : count));
    }
    const Feedback& feedback = resolver.report(outcomes);
    for (Contender& contender : contenders) contender.device.hear(feedback);
  }
  CHECK(in_step);
  std::map<Device::State, int> states;
  for (const Contender& contender : contenders) ++states[contender.device.state()];
  return states;
}

}  // namespace

TEST_CASE("devices find their own nodes, whatever the feedback") {
  using State = Device::State;
  std::mt19937_64 random(1);
  for (const Tree& tree :
       {Tree{0, 1}, Tree{0, 5, 3, 4}, Tree{0, unlimited, 64, 2, 2}, Tree{0, 3, 2, 1, 4},
        Tree{0, 1, 3, 1, 3, Order::depth}, Tree{0, 3, 3, 1, 3, Order::depth},
        Tree{0, 2, 2, 1, unlimited, Order::depth}, Tree{0, 3, 2, 40},
        Tree{0, 1, 2, 5, 4, Order::depth}, Tree{0, 3, 2, 7, 3, Order::queue},
        Tree{0, 16, 3, 1, unlimited, Order::queue}}) {
    for (int run = 0; run < 10; ++run) {
      auto ideal = resolve(tree, random, 0);
      const int outage = tree.max_attempts == unlimited ? 0 : ideal[State::outage];
      CHECK(ideal[State::succeeded] + outage == 20);
      auto lossy = resolve(tree, random, 15);
      CHECK(lossy[State::succeeded] + lossy[State::outage] + lossy[State::dropped] == 20);
    }
  }
}

TEST_CASE("a refused call leaves the resolver and the device as they were") {
  const Tree tree{0, 2};
  Resolver resolver(tree);
  Device device(tree);
  CHECK_THROWS_AS(resolver.report({Outcome::idle}), std::logic_error);
  resolver.next_slot();
  CHECK_THROWS_AS(resolver.next_slot(), std::logic_error);
  CHECK_THROWS_AS(resolver.report({}), std::invalid_argument);
  CHECK_THROWS_AS(resolver.report({static_cast<Outcome>(3)}), std::invalid_argument);
  CHECK_THROWS_AS(device.hear({0, 0, {}}), std::invalid_argument);
  CHECK_THROWS_AS(device.hear({0, -1, {Outcome::idle}}), std::invalid_argument);
  device.hear(resolver.report({Outcome::success}));
  CHECK(resolver.done());
  CHECK(device.delay() == 0);
}

TEST_CASE("endless false collisions stop at the limit on waiting collisions" *
          doctest::test_suite("one thread")) {
  constexpr std::int64_t channels = 10'000;
  Resolver resolver(Tree{0, channels, 64, channels});
  const std::vector<Outcome> outcomes(channels, Outcome::collision);
  const auto jam = [&] {
    while (resolver.slot() < 2 * Resolver::most_waiting_collisions / channels) {
      resolver.next_slot();
      resolver.report(outcomes);
    }
  };
  CHECK_THROWS_AS(jam(), std::length_error);
  CHECK(resolver.slot() > Resolver::most_waiting_collisions / channels);
}

TEST_CASE("a captured device succeeds, and the other skips the node that it alone is left in") {
  Tree tree{0, 1, 2, 1, unlimited, Order::depth};
  tree.skip = true;
  Resolver resolver(tree);
  Device captured(tree), other(tree);
  resolver.next_slot();
  const Feedback first = resolver.report({Outcome::collision});
  captured.hear_captured(first);
  CHECK(captured.delay() == 0);
  other.hear(first);
  other.choose(1);
  resolver.next_slot();
  other.hear(resolver.report({Outcome::idle}));
  other.choose(0);
  const Node node = resolver.next_slot().at(0);
  CHECK((node.id == 2 && node.parent == 0 && node.branch == 0 && node.level == 2));
  other.hear(resolver.report({Outcome::success}));
  CHECK((other.delay() == 2 && other.attempts() == 2));
}

TEST_CASE("skipping into a false collision stops at a limit" * doctest::test_suite("one thread")) {
  Tree tree{0, 1, 2, 1, unlimited, Order::depth};
  tree.skip = true;
  Resolver resolver(tree);
  std::vector<Outcome> outcomes{Outcome::collision};
  const auto listen = [&] {
    for (; resolver.slot() < 2 * Resolver::most_waiting_collisions; outcomes[0] = Outcome::idle) {
      resolver.next_slot();
      resolver.report(outcomes);
    }
  };
  CHECK_THROWS_AS(listen(), std::length_error);
}

TEST_CASE("both sides check the rules of the tree and ignore its contenders") {
  CHECK_THROWS_AS(Resolver(Tree{0, 0}), std::invalid_argument);
  CHECK_THROWS_AS(Device(Tree{0, 2, 2, 0}), std::invalid_argument);
  CHECK(Resolver(Tree{-1, 2}).next_slot().size() == 1);
}
