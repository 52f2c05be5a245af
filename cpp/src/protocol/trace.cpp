// A host for the Resolver, with the receiver of docs/reference/model.md. With cancellation the
// Resolver gives out the plain tree, and the nodes that need no slot are settled here without one.
#include "protocol/trace.hpp"

#include <cmath>
#include <numeric>
#include <random>
#include <utility>

#include "model/node_outcomes.hpp"
#include "protocol/rules.hpp"

namespace mpcta::detail::protocol {
namespace {

template <class Vector>
auto& at(Vector& values, std::int64_t index) {
  return values[static_cast<std::size_t>(index)];
}
template <class Vector>
std::int64_t size_of(const Vector& values) {
  return static_cast<std::int64_t>(values.size());
}

// The standard fixes the bits of its engines, but not those of its distributions.
double uniform(std::mt19937_64& random) { return static_cast<double>(random() >> 11U) * 0x1p-53; }

// A plain tree has about N Q / ln Q nodes, and oscillates round that with log N by well under a
// factor of 2. The oscillation does not count against a tree, so that its seed does not decide.
std::int64_t room_for_nodes(const Tree& tree) {
  const auto branching = static_cast<double>(tree.branching);
  const double usual = static_cast<double>(tree.roots) +
                       mean_contenders(tree.contenders) * branching / std::log(branching);
  return (std::round(usual) <= most_traced_nodes ? 2 : 1) * most_traced_nodes;
}

Tree without_cancellation(Tree tree) {
  tree.skip = tree.skip && !tree.receiver.cancellation;  // It adds nothing to cancellation.
  tree.receiver.cancellation = false;
  return tree;
}

class Tracer {
 public:
  Tracer(const Tree& tree, std::int64_t contenders, const TraceSource& source)
      : tree_(tree),
        source_(source),
        room_(room_for_nodes(tree)),
        receiver_random_(source.seed.value_or(0)),
        coins_(receiver_random_()),
        steps_(child_chances(tree)) {
    std::partial_sum(steps_.begin(), steps_.end(), steps_.begin());
    traced_.delays.assign(static_cast<std::size_t>(contenders), -1);
    traced_.members.resize(traced_.delays.size());
    std::iota(traced_.members.begin(), traced_.members.end(), 0);
    expect(tree.roots, 0);
    split({-1, 0, -1, 0, contenders}, tree.roots);
  }

  Traced run() && {
    std::vector<Outcome> outcomes;
    for (Resolver resolver(without_cancellation(tree_)); !resolver.done();) {
      outcomes.clear();
      grants_ = tree_.receiver.grants;
      for (const Node& node : resolver.next_slot()) {
        outcomes.push_back(visit(node, size_of(outcomes)));
      }
      resolver.report(outcomes);
      traced_.length = outcomes.empty() ? traced_.length + 1 : traced_.nodes.back().slot + 1;
      if (traced_.length > most_traced_slots) too_large(most_traced_slots, " slots");
    }
    return std::move(traced_);
  }

 private:
  // The node that is being split under one of the Resolver's ids, and its children's `bounds_`.
  struct Family {
    std::int64_t node = -1;
    std::int64_t bounds = 0;
  };

  TracedNode child(const Family& family, std::int64_t branch, std::int64_t level) const {
    const std::int64_t* bound = &at(bounds_, family.bounds + branch);
    return {family.node, branch, level, bound[0], bound[1], traced_.length - 1};
  }

  Outcome visit(const Node& given, std::int64_t channel) {
    Family roots;
    Family& family = given.parent < 0 ? roots : at(families_, given.parent);
    if (given.level > 0 && given.branch == 0) {
      if (given.level > at(traced_.nodes, family.node).level + 1) {  // The Resolver has skipped.
        family.node = add(child(family, tree_.branching - 1, given.level - 1), Fate::skipped);
      }
      family.bounds = split(at(traced_.nodes, family.node), tree_.branching);
    }
    TracedNode node = child(family, given.branch, given.level);
    std::optional<Fate> fate;
    if (tree_.receiver.cancellation && given.level > 0 && given.branch > 0) {
      const std::int64_t later = at(bounds_, family.bounds + tree_.branching) - node.begin;
      if (faultless_outcome(later, tree_.receiver.capacity) != Outcome::collision) {
        fate = Fate::cancelled;
      } else if (given.branch == tree_.branching - 1) {
        fate = Fate::skipped;
      }
    }
    Outcome outcome = fate == Fate::skipped ? Outcome::collision : Outcome::idle;
    if (!fate) {
      node.slot = traced_.length;
      node.channel = channel;
      outcome = receive(node);
    }
    families_.push_back({add(node, fate.value_or(fate_of(outcome)))});
    return outcome;
  }

  Outcome receive(const TracedNode& node) {
    const Receiver& receiver = tree_.receiver;
    const std::int64_t senders = node.end - node.begin;
    const Outcome outcome = faultless_outcome(senders, receiver.capacity);
    if (outcome != Outcome::collision) {
      const double error = outcome == Outcome::idle
                               ? receiver.false_alarm
                               : receiver.packet_error * error_share(receiver, node.level);
      return uniform(receiver_random_) < error || !grant(senders) ? Outcome::collision : outcome;
    }
    if (uniform(receiver_random_) < receiver.capture && grant(1)) {
      const auto winner =
          static_cast<std::int64_t>(receiver_random_() % static_cast<std::uint64_t>(senders));
      at(traced_.delays, at(traced_.members, node.begin + winner)) = node.slot;
    }
    return outcome;
  }

  bool grant(std::int64_t contenders) {
    if (contenders > grants_) return false;
    grants_ -= contenders;
    return true;
  }

  std::int64_t add(TracedNode node, Fate fate) {
    node.fate = fate;
    if (fate == Fate::success || fate == Fate::cancelled) {
      for (std::int64_t place = node.begin; place < node.end; ++place) {
        at(traced_.delays, at(traced_.members, place)) = node.slot;
      }
    } else if (fate != Fate::idle && splits(tree_.max_attempts, node.level)) {
      expect(tree_.branching, node.level + 1);
    }
    traced_.nodes.push_back(node);
    return size_of(traced_.nodes) - 1;
  }

  // Deals the contenders that are left in `node` to its children. Gives where their bounds start.
  std::int64_t split(const TracedNode& node, std::int64_t children) {
    std::vector<std::int64_t> group;
    for (std::int64_t place = node.begin; place < node.end; ++place) {
      const std::int64_t contender = at(traced_.members, place);
      if (at(traced_.delays, contender) < 0) group.push_back(contender);
    }
    const Choices choices = children > 1 ? choose(group, node.level) : Choices(group.size());
    std::vector<std::int64_t> places(static_cast<std::size_t>(children) + 1);
    places[0] = size_of(traced_.members);
    for (const std::int64_t choice : choices) ++at(places, choice + 1);
    std::partial_sum(places.begin(), places.end(), places.begin());
    bounds_.insert(bounds_.end(), places.begin(), places.end());
    traced_.members.resize(traced_.members.size() + group.size());
    for (std::size_t index = 0; index < group.size(); ++index) {
      at(traced_.members, at(places, choices[index])++) = group[index];
    }
    return size_of(bounds_) - size_of(places);
  }

  // Of a branch after a collision at `level`, or of a root for level -1.
  Choices choose(const std::vector<std::int64_t>& group, std::int64_t level) {
    choices_ += size_of(group);
    if (choices_ > most_traced_choices) too_large(most_traced_choices, " choices in all");
    if (!source_.paths && (level < 0 || !source_.seed)) {
      return source_.draw(level < 0 ? tree_.roots : tree_.branching, size_of(group));
    }
    const std::int64_t step = level + (tree_.roots > 1 ? 1 : 0);
    Choices choices;
    for (const std::int64_t contender : group) {
      if (source_.paths && step < size_of(at(*source_.paths, contender))) {
        choices.push_back(at(at(*source_.paths, contender), step));
        continue;
      }
      if (source_.paths && !is_random(tree_.receiver)) {
        source_.too_short(contender, contender == group.front() ? group.back() : group.front());
      }
      const auto found = std::upper_bound(steps_.begin(), steps_.end() - 1, uniform(coins_));
      choices.push_back(found - steps_.begin());
    }
    return choices;
  }

  void expect(std::int64_t nodes, std::int64_t level) {
    nodes_ += nodes;
    levels_ += nodes * level;
    if (nodes_ > room_) too_large(most_traced_nodes, " nodes");
    if (levels_ > most_traced_levels) too_large(most_traced_levels, " levels over all its nodes");
  }

  [[noreturn]] void too_large(std::int64_t limit, const char* what) const {
    const char* way = "use fewer contenders, roots or branches";
    if (source_.paths) way = "give fewer paths, roots or branches, or let the paths part sooner";
    if (!is_uniform(tree_.split) && !source_.paths) way = "use fewer contenders or an evener split";
    const bool errs = tree_.receiver.packet_error > 0 || tree_.receiver.false_alarm > 0;
    refuse("this resolution is too large for a trace, which has at most ", limit, what, way_out,
           way, errs ? ", or a receiver with fewer errors" : "");
  }

  const Tree& tree_;
  const TraceSource& source_;
  std::int64_t room_;
  // The receiver has a stream of its own, so that giving the paths changes nothing that it does.
  std::mt19937_64 receiver_random_;
  std::mt19937_64 coins_;
  std::vector<double> steps_;  // The chance of each child or an earlier one.

  Traced traced_;
  std::int64_t grants_ = 0;  // Those left in this slot.
  std::vector<Family> families_;
  std::vector<std::int64_t> bounds_;  // Between the members of the children of each split.
  std::int64_t nodes_ = 0;            // What counts towards the limits, unsent nodes included.
  std::int64_t levels_ = 0;
  std::int64_t choices_ = 0;
};

}  // namespace

Traced trace(const Tree& tree, std::int64_t contenders, const TraceSource& source) {
  validate(tree);
  require_supported(tree, "a trace",
                    {"channels", "branching", "roots", "max_attempts", "order", "split", "skip",
                     "capacity", "packet_error", "false_alarm", "capture", "cancellation", "grants",
                     "error_factor", "feedback_delay"});
  return Tracer(tree, contenders, source).run();
}

}  // namespace mpcta::detail::protocol
