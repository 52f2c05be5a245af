// docs/methods/subtrees.md, "Means and attempts".
#include "exact/subtrees/means.hpp"

#include <algorithm>

namespace mpcta::detail::subtrees {
namespace {

using Tallies = std::vector<Tally>;

void add(Tally& sum, double weight, const Tally& term) {
  for (std::size_t part = 0; part < sum.size(); ++part) sum[part] += weight * term[part];
}

void add(Tally& sum, const Sizes& sizes, const Tallies& terms) {
  // Summed in place, or GCC vectorises across terms, which is slower.
  for (const Series& run : sizes) {
    for (std::int64_t index = 0; index < run.size(); ++index) {
      add(sum, run.masses[index], terms[run.first + index]);
    }
  }
}

void add(Sizes& sizes, const Series& more, double factor = 1) {
  const auto run = std::find_if(sizes.begin(), sizes.end(), [&](const Series& held) {
    return held.first <= more.end() && more.first <= held.end();
  });
  (run == sizes.end() ? sizes.emplace_back() : *run).add(more, factor);
}

double weight_at(const Sizes& sizes, std::int64_t size) {
  double sum = 0;
  for (const Series& run : sizes) {
    if (size >= run.first && size < run.end()) sum += run.masses[size - run.first];
  }
  return sum;
}

// Child `child` and the later ones are recovered, and not sent, if they hold few enough together.
void cancel_from(const Setup& rules, std::int64_t child, std::vector<Offspring>& offspring) {
  const std::int64_t capacity = rules.tree.receiver.capacity, branching = rules.branching();
  const Precise own = rules.share(child, child + 1), rest = rules.share(child, branching);
  std::vector<Series> in_child;  // By the number in the rest.
  for (std::int64_t few = 0; few <= capacity; ++few) {
    const bool last = child + 1 == branching;
    in_child.push_back(last ? Series{few, {1}}
                            : rules.weights(few, own / rules.share(child + 1, branching)));
  }
  for (std::int64_t size = capacity + 1; size <= rules.top; ++size) {
    const Series in_rest = rules.weights(size, rest / rules.share(0, child));
    if (in_rest.first > capacity) break;
    Offspring& children = offspring[size];
    for (std::int64_t few = in_rest.first; few <= capacity && few < in_rest.end(); ++few) {
      const double weight = in_rest.masses[few - in_rest.first];
      children.recovered += weight * static_cast<double>(few) * (own / rest).high;
      add(child + 1 == branching ? children.unsent : children.sent, in_child[few], -weight);
    }
  }
}

// What a sent node adds by colliding.
Tally below(const Setup& rules, const Tallies& collisions, std::int64_t size) {
  Tally sum{};
  add(sum, rules.outcomes[size].collision, collisions[size]);
  if (size > 0) add(sum, rules.outcomes[size].capture, collisions[size - 1]);
  return sum;
}

// The tally of a collision, from those of nodes and of smaller collisions. It comes back to itself
// with chance `loop`, besides through a child that is not sent.
void collide(const Offspring& children, const Tallies& nodes, Tally sum, double loop,
             std::int64_t size, Tallies& collisions) {
  collisions[size] = {};
  add(sum, children.sent, nodes);
  add(sum, children.unsent, collisions);
  add(collisions[size], 1 / (1 - loop - weight_at(children.unsent, size)), sum);
}

// What a node of each size counts for, without its children.
Tallies own_tallies(const Setup& rules) {
  Tallies nodes;
  for (const NodeOutcomes& outcome : rules.outcomes) {
    nodes.push_back(
        {outcome.idle, outcome.success, outcome.collision + outcome.capture, outcome.successes});
  }
  return nodes;
}

// The terms of one level of this recursion, as far as each size.
std::vector<double> terms_up_to(const std::vector<Offspring>& offspring) {
  std::vector<double> sums;
  std::int64_t terms = 0;
  for (const Offspring& children : offspring) {
    for (const Series& run : children.sent) terms += run.size();
    for (const Series& run : children.unsent) terms += run.size();
    sums.push_back(static_cast<double>(terms));
  }
  return sums;
}

}  // namespace

std::vector<Offspring> offspring_of(const Setup& rules, Job& job) {
  const std::int64_t last = rules.branching() - 1;
  const bool cancels = rules.tree.receiver.cancellation;
  std::vector<Offspring> offspring(rules.outcomes.size());
  std::vector<Precise> odds;
  for (std::int64_t child = 0; child <= last; ++child) {
    const Precise others = rules.share(0, child) + rules.share(child + 1, last + 1);
    odds.push_back(rules.share(child, child + 1) / others);
  }
  // With cancellation, no node within the capacity ever splits.
  for (std::int64_t size = cancels ? rules.tree.receiver.capacity + 1 : 0; size <= rules.top;
       ++size) {
    job.advance();
    Offspring& children = offspring[size];
    Series in_child;
    for (std::int64_t child = 0; child <= last; ++child) {
      if (child == 0 || rules.chances[child] != rules.chances[child - 1]) {
        in_child = rules.weights(size, odds[child]);
      }
      add(cancels && child == last ? children.unsent : children.sent, in_child);
    }
    if (rules.tree.skip && !cancels && size > 0 && in_child.end() > size) {
      children.unsent = {Series{size, {in_child.masses.back()}}};
      add(children.sent, children.unsent[0], -1);
    }
  }
  for (std::int64_t child = 1; cancels && child <= last; ++child) {
    job.advance();
    cancel_from(rules, child, offspring);
  }
  return offspring;
}

double node_terms(const Setup& rules, const std::vector<Offspring>& offspring) {
  const std::vector<double> terms = terms_up_to(offspring);
  if (!rules.cut_short) return terms.back();
  double sum = 0;
  for (std::int64_t level = 0; level + 1 < rules.levels; ++level)
    sum += terms[rules.fullest(level)];
  return sum;
}

double attempt_terms(const Setup& rules, const std::vector<Offspring>& offspring) {
  return terms_up_to(offspring).back() * static_cast<double>(rules.levels);
}

std::vector<double> count_frame_successes(const Setup& rules,
                                          const std::vector<Offspring>& offspring) {
  const Tallies nodes = own_tallies(rules);
  std::vector<double> found;
  for (const Offspring& children : offspring) {
    Tally frame{};
    add(frame, children.sent, nodes);
    found.push_back(frame[successes]);
  }
  return found;
}

std::vector<Tally> count_nodes(const Setup& rules, const std::vector<Offspring>& offspring,
                               Job& job) {
  const Tallies own = own_tallies(rules);
  Tallies nodes = own, collisions(offspring.size());
  const auto sum_up = [&](std::int64_t size) {
    nodes[size] = own[size];
    add(nodes[size], 1, below(rules, collisions, size));
  };
  if (rules.cut_short) {
    for (std::int64_t level = rules.levels - 1; level-- > 0;) {
      job.advance();
      const std::int64_t most = rules.fullest(level);
      for (std::int64_t size = 0; size <= most; ++size) {
        collide(offspring[size], nodes, {}, 0, size, collisions);
      }
      for (std::int64_t size = 0; size <= most; ++size) sum_up(size);
    }
    return nodes;
  }
  for (std::int64_t size = 0; size <= rules.top; ++size) {
    const Offspring& children = offspring[size];
    sum_up(size);
    collide(children, nodes, {0, 0, 0, children.recovered},
            rules.outcomes[size].collision * weight_at(children.sent, size), size, collisions);
    sum_up(size);
  }
  return nodes;
}

Attempts count_attempts(const Setup& rules, const std::vector<Offspring>& offspring, Job& job) {
  // After so many transmissions: the contenders that send no more, those that do, and the nodes.
  enum Part : std::uint8_t { ending, going_on, nodes_on };
  Tallies nodes, collisions(offspring.size());
  for (std::int64_t size = 0; size <= rules.top; ++size) {
    nodes.push_back({0, static_cast<double>(size), 1, 0});
  }
  Attempts attempts;
  for (std::int64_t level = 0; level < rules.levels; ++level) {
    job.advance();
    for (std::int64_t size = 0; size <= rules.top; ++size) {
      const Tally recovered{level == 0 ? offspring[size].recovered : 0, 0, 0, 0};
      collide(offspring[size], nodes, recovered, 0, size, collisions);
    }
    const bool last = level + 1 == rules.tree.max_attempts;
    std::vector<double>& ended = attempts.ending.emplace_back();
    attempts.giving_up.clear();
    double deeper = 0;
    for (std::int64_t size = 0; size <= rules.top; ++size) {
      Tally& node = nodes[size] = below(rules, collisions, size);
      if (level == 0) node[ending] += rules.outcomes[size].successes;
      attempts.giving_up.push_back(last ? node[going_on] : 0);
      ended.push_back(node[ending] + attempts.giving_up.back());
      deeper = std::max(deeper, node[nodes_on]);
    }
    if (deeper * static_cast<double>(rules.tree.roots) <= negligible) break;
  }
  return attempts;
}

}  // namespace mpcta::detail::subtrees
