// docs/methods/exact.md, "The (X, K) chain".
// The (X, K) chain. The collisions X of a level and the contenders K in them are a Markov pair:
//
//     P(x', k' | x, k)  is proportional to  [c^x' s^(k - k')] F^x  A(k', x') / k'!
//
// Each state carries the law of the slots so far, the paper's S. Nothing is ever subtracted.
#include <algorithm>
#include <utility>

#include "exact/chain/step.hpp"
#include "exact/checks.hpp"
#include "exact/engines.hpp"
#include "model/options.hpp"

namespace mpcta::detail {
namespace {

class Chain {
 public:
  Chain(const Levels& levels, Job& job) : levels_(levels), job_(job) {}

  Laws run() {
    start();
    for (int level = 0; level < levels_.count && !states_.list.empty(); ++level) {
      list_patterns(level);
      weigh_rows();
      if (level > 0) send_level(level);
      if (level + 1 < levels_.count) step(level);
    }
    for (const State& state : states_.list) end_trees(state, levels_.count - 1);
    require_close("the mass that the chain left out", lost_ * reach_, 0, 100 * levels_.cut);
    return {with_delay_ ? std::move(delay_) : Series{}, std::move(length_)};
  }

 private:
  // Before level 0 a state is a number of contenders, and the roots are its one "frame".
  void start() {
    const double mean = levels_.population.mean;
    successes_ = mean * levels_.success();
    const std::vector<double> law = levels_.population.law(levels_.cut * successes_ / 1000);
    reach_ = std::max(1.0, static_cast<double>(law.size()) / successes_);
    // Some hundred thousand paths are lost, and their sum is checked.
    tiny_ = levels_.cut * 1e-5 / reach_;
    load_ = std::max(mean, 1.0);
    for (std::size_t count = 0; count < law.size(); ++count) {
      if (law[count] <= tiny_) continue;
      states_.add(1, static_cast<std::int64_t>(count), 0, &law[count], &law[count] + 1);
    }
    delay_ = {0, {levels_.succeeding(0) / levels_.success()}};
  }

  void list_patterns(int level) {
    std::int64_t most = 2;
    std::size_t widest = 1;
    for (const State& state : states_.list) {
      most = std::max(most, state.contenders);
      widest = std::max(widest, state.collisions);
    }
    // A pattern is a factor of a weight that is yet to be divided by its row's total.
    const Filling filling{load_ / levels_.nodes(level), levels_.capacity(), most, tiny_ * 1e-8};
    // Any load gives the same transitions, so the patterns of one light level serve all below it.
    constexpr double light = 0.01;
    if (level < 2 || filling.load * levels_.branching() > light) {
      sizes_ = collision_sizes(filling);
      children_.assign(1, {});
      children_.push_back(level == 0 ? node_patterns(levels_.tree.roots, filling)
                                     : frame_patterns(levels_.branching(), filling));
    }
    while (children_.size() <= widest) {
      children_.push_back(combined(children_.back(), children_[1], filling));
      job_.advance();
    }
  }

  void weigh_rows() {
    const auto weigh = [&](State& state) {
      const Patterns& children = children_[state.collisions];
      double total = 0, successes = 0;
      for (std::size_t next = 0; next < std::min(children.size(), sizes_.size()); ++next) {
        double part = 0, part_successes = 0;  // Short sums, which the processor overlaps.
        for_each_target(state.contenders, children[next], sizes_[next],
                        [&](auto left, auto weight) {
                          part += weight;
                          part_successes += weight * static_cast<double>(state.contenders - left);
                        });
        total += part;
        successes += part_successes;
      }
      state.scale = 1 / total;
      state.successes = successes / total;
    };
    constexpr std::size_t task_states = 64;
    const std::size_t count = states_.list.size();
    const auto weigh_some = [&](std::size_t task, int /*worker*/) {
      for (auto index = task * task_states; index < std::min(count, (task + 1) * task_states);
           ++index)
        weigh(states_.list[index]);
    };
    job_.parallel_for((count - 1) / task_states + 1, weigh_some, count > States::worth_threads);
  }

  // The nodes of a level are exchangeable, so its successes spread evenly over them.
  void send_level(int level) {
    for (auto state = states_.list.begin(); state != states_.list.end();) {
      const auto collisions = static_cast<std::int64_t>(state->collisions);
      const std::int64_t nodes = collisions * levels_.tree.branching;
      const std::int64_t slots = levels_.slots(collisions);
      Series per_node;
      for (const std::size_t same = state->collisions;
           state != states_.list.end() && state->collisions == same; ++state) {
        states_.add_to(per_node, *state,
                       state->successes / static_cast<double>(nodes) / successes_);
        state->first += slots / levels_.unit;
      }
      if (!with_delay_) continue;
      per_node = per_node.stretched(levels_.unit, 1);
      for (std::int64_t slot = 0, left = nodes; slot < slots; ++slot) {
        const std::int64_t sent = std::min(left, levels_.tree.channels);
        delay_.add(per_node, static_cast<double>(sent), slot + levels_.waited(level));
        left -= sent;
      }
      job_.advance();
    }
  }

  void end_trees(const State& state, int last_level) {
    Series elapsed;
    states_.add_to(elapsed, state);
    length_.add(elapsed.stretched(levels_.unit, 1 + levels_.waited(last_level)));
  }

  void step(int level) {
    states_ = next_states(states_, children_, sizes_, tiny_, job_);
    lost_ += states_.lost;
    if (!states_.list.empty() && states_.list.front().collisions == 0) {
      end_trees(states_.list.front(), level);
      states_.list.erase(states_.list.begin());
    }
    job_.advance(levels_.succeeding(level));  // The work is where the successes are.
  }

  const Levels& levels_;
  Job& job_;
  const bool with_delay_ = !is_depth_first(levels_.tree);
  double load_ = 1;       // The Poisson mean that the patterns are scaled for.
  double successes_ = 1;  // Expected in the whole tree.
  double reach_ = 1;      // The most that a unit of lost mass can move the delay law.
  double tiny_ = 0;       // A path of the chain that is less likely than this is lost.
  double lost_ = 0;
  States states_;
  std::vector<Patterns> children_;  // F^x for each x.
  Patterns sizes_;
  Series delay_, length_;
};

}  // namespace

Laws chain_laws(const Levels& levels, Job& job) {
  require_supported(
      levels.tree, "the chain",
      {"channels", "branching", "roots", "max_attempts", "order", "capacity", "feedback_delay"});
  return Chain(levels, job).run();
}

}  // namespace mpcta::detail
