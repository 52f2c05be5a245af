// docs/traffic-simulation.md, "A backlog that grows". The load is the time that saturated channels
// take for the arrivals of one slot. It is measured on trees that are rehearsed for the purpose,
// since a stream that starts empty may take very long to show that its load is above 1.
#include "traffic/simulate/stability.hpp"

#include <cmath>

#include "traffic/limits.hpp"
#include "traffic/simulate/arrivals.hpp"

namespace mpcta::detail::traffic {
namespace {

constexpr Word rehearsal_block = Word{1} << 60;  // Past those of any measurement.
constexpr Count crowd = 1024;  // Times the capacity: enough for nodes in proportion to contenders.
constexpr Count handful = 16;  // Likewise: enough for that within a factor of 3.
constexpr double widest_load = 0x1p17;  // A window that holds more acts as gated access does.
// Up to this branching times capacity, the load wobbles with the size of a tree by under 0.3%.
constexpr std::int64_t calm_children = 4;
constexpr int least_samples = 8;
constexpr double certainty = 6;            // In standard errors.
constexpr Word most_work = Word{1} << 25;  // A third of a second, which settles a load 0.3% from 1.

class Rehearsal {
 public:
  /// A Poisson number with this `mean` makes a tree, or with free access joins a slot.
  Rehearsal(const Call& call, const Tree& tree, double mean = 0)
      : rules_(tree, call.job),
        cell_(rules_, call.traffic.access),
        random_(call.random(rehearsal_block)),
        arrivals_(poisson_weights(mean), call.job),
        feed_(arrivals_, random_),
        book_(false, call.job) {
    book_.open();
  }

  double slots(Count contenders) {
    World world{random_, feed_, book_};
    const Word length = cell_.rehearse(contenders, world);
    return static_cast<double>(length);
  }
  double slots() { return slots(feed_.next()); }

  /// For each of `size` times the capacity contenders.
  double nodes_each(Count size) {
    const Word before = book_.sent_nodes;
    slots(size * rules_.capacity);
    return static_cast<double>(book_.sent_nodes - before) / (size * rules_.capacity);
  }

  /// Samples a load until it is clearly on one side of 1. Returns whether it became clear.
  template <class Sample>
  bool settle(const Sample& sample, double& load) {
    double sum = 0, squares = 0;
    for (int samples = 1; samples <= least_samples || book_.work < most_work; ++samples) {
      const double excess = sample() - 1;
      sum += excess, squares += excess * excess;
      load = 1 + sum / samples;
      const double variance = (squares - sum * sum / samples) / std::max(samples - 1, 1);
      if (samples >= least_samples && sum * sum >= certainty * certainty * samples * variance) {
        return true;
      }
    }
    return false;
  }

 private:
  Rules rules_;
  TreeCell cell_;
  Random random_;
  AliasTable arrivals_;
  Feed feed_;
  Book book_;
};

// Large trees take as many nodes for each contender whatever their roots.
Tree with_one_root(Tree tree) {
  tree.roots = 1;
  return tree;
}

}  // namespace

std::optional<double> known_rate(const Traffic& traffic, const Execution& execution) {
  try {
    return max_rate(traffic.rules, traffic.access, execution);
  } catch (const Refusal&) {
    return std::nullopt;
  } catch (const Cancelled&) {
    return std::nullopt;
  }
}

void require_stable(const Call& call, double rate) {
  const Tree& tree = call.traffic.rules;
  const auto* window = std::get_if<Window>(&call.traffic.access);
  if (call.aloha() != nullptr) return;  // Its limit on the attempts bounds the backlog.
  double load = 0;
  bool clear = true;
  if (window != nullptr && rate * static_cast<double>(window->slots) <= widest_load) {
    const auto width = static_cast<double>(window->slots);

    const int trees =
        static_cast<int>(crowd / (rate * width + static_cast<double>(tree.roots))) + 1;
    Rehearsal rehearsal(call, tree, rate * width);
    const auto sample = [&] {
      double slots = 0;
      for (int one = 0; one < trees; ++one) slots += rehearsal.slots();
      return slots / (trees * width);
    };
    clear = rehearsal.settle(sample, load);
    // Trees that all just fill the window never make up for a longer one, however rare that is.
    if (load == 1 && rate > 0 && known_rate(call.traffic, {1}) == 0.0)
      throw Overran(Overrun::growing);
  } else if (can_give_up(tree) || tree.channels == unlimited || rate == 0) {
    return;
  } else if (std::holds_alternative<Free>(call.traffic.access)) {
    // The cell itself notices a tree that runs away.
    Rehearsal(call, tree, rate).slots(4 * handful * call.rules.capacity);
  } else {
    Rehearsal rehearsal(call, with_one_root(tree));
    const double share = rate / static_cast<double>(tree.channels);
    if (rehearsal.nodes_each(handful) * share < 0.1) return;
    clear = rehearsal.settle([&] { return rehearsal.nodes_each(crowd) * share; }, load);
    if (window == nullptr && tree.branching * tree.receiver.capacity > calm_children) {
      const auto limit =
          known_rate(call.traffic, {1, [&](double) { return call.job.advance(), true; }});
      call.job.advance();
      if (limit) load = std::max(load, rate / *limit);
    }
  }
  if (!clear) throw Overran(Overrun::critical);
  if (load > 1) throw Overran(Overrun::growing);
}

void require_short_enough(const Call& call, double devices, double span) {
  const Tree& tree = call.traffic.rules;
  if (can_give_up(tree)) return;
  const auto channels = static_cast<double>(tree.channels);
  const double most_each_slot = channels * call.rules.capacity;
  if (devices / most_each_slot > most_span) throw Overran(Overrun::slots);
  // Those who are left when all have come are in at most two gated trees.
  const double left = devices - span * most_each_slot;
  if (left < widest_load || !std::holds_alternative<Gated>(call.traffic.access)) return;
  Rehearsal rehearsal(call, with_one_root(tree));
  double each = std::numeric_limits<double>::infinity();
  for (const Count size : {crowd, 2 * crowd, 4 * crowd, 8 * crowd}) {  // It wobbles with the size.
    each = std::min(each, rehearsal.nodes_each(size));
  }
  if ((each * left - 2 * static_cast<double>(tree.roots)) / channels > most_span) {
    throw Overran(Overrun::slots);
  }
}

}  // namespace mpcta::detail::traffic
