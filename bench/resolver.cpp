// Times whole resolutions through mpcta::Resolver. The host splits as the baseline does, with one
// coin per contender from the same generator.
// Run: ./a.out CONTENDERS CHANNELS RUNS breadth|depth FEEDBACK_DELAY
#include <mpcta/resolver.hpp>

#include <chrono>
#include <cstdio>
#include <random>
#include <string>
#include <vector>

namespace {

using Clock = std::chrono::steady_clock;
using Outcomes = std::vector<mpcta::Outcome>;

double seconds_since(Clock::time_point start) {
  return std::chrono::duration<double>(Clock::now() - start).count();
}

class Host {
 public:
  // One resolution; gives the mean delay. `keep` sees the outcomes of each slot.
  template <class Keep>
  double resolve(const mpcta::Tree& tree, int contenders, Keep keep) {
    mpcta::Resolver resolver(tree);
    std::int64_t delays = 0;
    unassigned_.clear();
    while (!resolver.done()) {
      const std::vector<mpcta::Node>& nodes = resolver.next_slot();
      outcomes_.resize(nodes.size());
      mpcta::Outcome* outcome = outcomes_.data();
      int successes = 0;
      for (const mpcta::Node& node : nodes) {
        const int senders = node.level == 0 ? contenders : take(node);
        unassigned_.push_back(senders);
        *outcome++ = mpcta::ideal_outcome(senders);
        successes += static_cast<int>(senders == 1);
      }
      delays += successes * resolver.slot();
      resolver.report(outcomes_);
      keep(outcomes_);
    }
    return static_cast<double>(delays) / contenders;
  }

 private:
  // The first child takes those whose coin says so, and the second the rest.
  int take(const mpcta::Node& node) {
    int& rest = unassigned_[static_cast<std::size_t>(node.parent)];
    if (node.branch == 1) return rest;
    int left = 0;
    for (int coin = rest; coin > 0; --coin) left += static_cast<int>(random_() & 1U);
    rest -= left;
    return left;
  }

  std::mt19937_64 random_{1};    // NOLINT(bugprone-random-generator-seed): the baseline's.
  std::vector<int> unassigned_;  // By node: its contenders that no child has taken.
  Outcomes outcomes_;
};

// The resolver's own time, on recorded outcomes: a host's coins cost log N per slot.
double replay(const mpcta::Tree& tree, const Outcomes& recorded) {
  const auto start = Clock::now();
  Outcomes outcomes;
  std::int64_t slots = 0;
  for (auto next = recorded.begin(); next != recorded.end();) {
    for (mpcta::Resolver resolver(tree); !resolver.done(); ++slots) {
      outcomes.resize(resolver.next_slot().size());
      for (mpcta::Outcome& outcome : outcomes) outcome = *next++;
      resolver.report(outcomes);
    }
  }
  return seconds_since(start) / static_cast<double>(slots);
}

}  // namespace

int main(int argc, char** argv) {
  if (argc != 6) return 2;
  const int contenders = std::stoi(argv[1]);
  const int runs = std::stoi(argv[3]);
  mpcta::Tree tree{0, std::stoi(argv[2])};
  if (std::string(argv[4]) == "depth") tree.order = mpcta::Order::depth;
  tree.feedback_delay = std::stoi(argv[5]);

  Host host;
  double delay = 0;
  const auto start = Clock::now();
  for (int run = 0; run < runs; ++run) delay += host.resolve(tree, contenders, [](const auto&) {});
  const double per_tree = seconds_since(start) / runs;

  Outcomes recorded;
  for (int run = 0; run < runs; ++run) {
    host.resolve(tree, contenders, [&](const auto& outcomes) {
      recorded.insert(recorded.end(), outcomes.begin(), outcomes.end());
    });
  }
  std::printf("%.6g s/tree %.6g s/slot %.6f delay\n", per_tree, replay(tree, recorded),
              delay / runs);
}
