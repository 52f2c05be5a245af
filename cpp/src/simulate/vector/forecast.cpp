// Level by level, the nodes that may be *crowded*, with more contenders than the capacity, are
// followed in classes of about the same share of the load. The rest are only counted.
#include "simulate/vector/forecast.hpp"

#include <algorithm>
#include <cmath>
#include <map>
#include <vector>

#include "model/options.hpp"
#include "simulate/vector/forest.hpp"

namespace mpcta::detail::simulation {
namespace {

constexpr double negligible = 1e-9;  // Collisions in a level: so rare a tree is left to chance.

// Expected numbers.
struct Crowd {
  double nodes = 0, contenders = 0;
};

// So many nodes, with this many contenders each on average.
struct NodeClass {
  double nodes = 0, load = 0;
};

// A node's contenders are a binomial number of `devices`. A Poisson load has very many.
Crowd crowd_of(double load, double devices, double capacity) {
  if (load > 2 * capacity + 20) return {1, load};  // Too many to be within the capacity.
  const double odds = load / std::max(devices - load, negligible);
  Crowd crowd;
  double n = 1, weight = 1;  // The chance of n contenders, given that there are no more.
  while (n <= devices && (n <= capacity + 1 || weight > 1e-4 * crowd.nodes)) {
    weight *= (devices - n + 1) * odds / n;
    if (n > capacity) crowd.nodes += weight, crowd.contenders += n * weight;
    const double total = 1 + weight;
    crowd.nodes /= total, crowd.contenders /= total, weight /= total;
    ++n;
  }
  return crowd;
}

class Crowds {
 public:
  explicit Crowds(const Tree& tree)
      : chances_(child_chances(tree)),
        capacity_(static_cast<double>(tree.receiver.capacity)),
        capture_(tree.receiver.capture) {
    const auto roots = static_cast<double>(tree.roots);
    const double mean = mean_contenders(tree.contenders);
    const auto* binomial = std::get_if<Binomial>(&tree.contenders);
    devices_ = binomial != nullptr ? static_cast<double>(binomial->devices) : mean;
    if (std::holds_alternative<Poisson>(tree.contenders)) devices_ = largest_count;
    classes_ = {{roots, mean / roots}};
    std::sort(chances_.rbegin(), chances_.rend());
  }

  // The levels that one `step` may stand for: few enough to change no load by more than 5%, and
  // to be few beside those gone by. It is above 1 only where one child takes nearly everybody.
  double stride(double level) const {
    return std::floor(std::max(1.0, std::min(level / 16, 0.05 / std::max(1 - chances_[0], 1e-9))));
  }

  // The crowded nodes of this level. Then it goes down so many levels.
  Crowd step(double levels) {
    Crowd all;
    std::map<int, NodeClass> merged;  // With the sum of their loads.
    const auto add = [&](double nodes, double load) {
      int octave = 0;
      const auto quarter = static_cast<int>(8 * std::frexp(load, &octave));
      NodeClass& to = merged[4 * octave + quarter];
      to.nodes += nodes, to.load += nodes * load;
    };
    for (const auto& [nodes, load] : classes_) {
      const Crowd crowd = crowd_of(load, devices_, capacity_);
      all.nodes += nodes * crowd.nodes, all.contenders += nodes * crowd.contenders;
      const double left = load - levels * capture_ * crowd.nodes;
      if (left <= 0 || nodes * crowd.nodes < negligible / 100) continue;
      add(nodes, left * (1 - levels * (1 - chances_[0])));
      for (std::size_t child = 1; child < chances_.size(); ++child) {
        add(nodes * levels, left * chances_[child]);
      }
    }
    classes_.clear();
    for (const auto& [key, sum] : merged) classes_.push_back({sum.nodes, sum.load / sum.nodes});
    return all;
  }

 private:
  std::vector<double> chances_;  // The largest first.
  double capacity_, capture_, devices_ = 0;
  std::vector<NodeClass> classes_;
};

}  // namespace

Forecast forecast(const Tree& tree, double most_nodes, std::size_t most_levels) {
  const auto channels = static_cast<double>(tree.channels);
  const Receiver& receiver = tree.receiver;
  Crowds crowds(tree);
  Crowd crowd{0, mean_contenders(tree.contenders)};
  auto nodes = static_cast<double>(tree.roots);
  double uncrowded = 0;  // Contenders in nodes within the capacity.
  double packet_error = receiver.packet_error;
  Forecast sum;
  for (std::int64_t level = 0, next_step = 0; level < tree.max_attempts; ++level) {
    if (level == next_step && (level == 0 || crowd.nodes > 0)) {
      const double stride = crowds.stride(static_cast<double>(level)), before = crowd.contenders;
      crowd = crowds.step(stride);
      uncrowded += std::max(before - crowd.contenders, 0.0);
      next_step += static_cast<std::int64_t>(stride);
    }
    const double others = std::max(nodes - crowd.nodes, 0.0),
                 occupied = std::min(uncrowded, others);
    const double collisions =
        crowd.nodes + packet_error * occupied + receiver.false_alarm * (others - occupied);
    sum.slots += std::max(nodes / channels, std::min(nodes, 1.0));
    if (level > 0) sum.slots += static_cast<double>(tree.feedback_delay) * std::min(nodes, 1.0);
    sum.nodes += level > 0 || roots_are_a_level(tree) ? nodes : collisions;
    if (collisions < negligible || sum.nodes > most_nodes) break;
    if (static_cast<std::size_t>(level) == most_levels) return {sum.slots, sum.nodes, false};
    uncrowded *= packet_error;
    packet_error *= receiver.error_factor;
    nodes = static_cast<double>(tree.branching) * collisions;
  }
  return sum;
}

}  // namespace mpcta::detail::simulation
