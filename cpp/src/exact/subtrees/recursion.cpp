// docs/methods/subtrees.md: "The recursion", "Skipping and cancellation" and "Level by level".
#include "exact/subtrees/recursion.hpp"

namespace mpcta::detail::subtrees {

Recursion::Recursion(const Setup& rules, const Groups& groups, const Demand& demand,
                     const std::vector<double>& frame_successes, Kernel kernel)
    : rules_(rules),
      groups_(groups),
      demand_(demand),
      frame_successes_(frame_successes),
      loops_(rules, groups.largest_loop()),
      totals_(rules.top, kernel) {
  for (const std::int64_t most : groups.reach(0)) tables_.emplace_back(most, kernel);
}

void Recursion::start(const Powers& powers) {
  powers_.clear();
  for (std::int64_t slots = 0; slots <= rules_.branching(); ++slots)
    powers_.push_back(powers(slots));
  strides_.clear();
  for (std::size_t index = 0; index < groups_.size(); ++index) {
    const std::int64_t slots = rules_.one_channel ? groups_[index].nodes : 0;
    strides_.push_back((slots <= rules_.branching() ? powers_[slots] : powers(slots)).value);
  }
}

// What follows a slot in which `row` starts, where its own nodes take `slots`.
Row Recursion::sent(const Row& row, std::int64_t slots) const {
  return {powers_[slots] * row.slots, powers_[1].value * row.wins};
}

void Recursion::set_node(std::int64_t size, std::int64_t level) {
  if (!demand_.has(Groups::node, size)) return;
  const NodeOutcomes& outcome = rules_.outcomes[size];
  // On Q channels a node's own successes wait for no sibling, so its frame counts them.
  Row row{{all_lanes(outcome.idle + outcome.success)},
          all_lanes(rules_.one_channel && level <= 0 ? outcome.successes : 0)};
  const auto split = [&](double chance, std::int64_t contenders) {
    if (chance == 0) return;
    const Row collision = level == 0 ? Row{} : tables_[Groups::collision][contenders];
    row.slots.value = row.slots.value + chance * collision.slots.value;
    row.slots.excess = row.slots.excess + chance * collision.slots.excess;
    row.wins = row.wins + chance * collision.wins;
  };
  split(outcome.collision, size);
  split(outcome.capture, size - 1);
  tables_[Groups::node].set(size, {reconciled(row.slots), row.wins});
}

void Recursion::set_group(std::size_t index, std::int64_t size, std::int64_t level) {
  if (!demand_.has(index, size)) return;
  const Group& group = groups_[index];
  const Series& weights = group.weights[size];
  const Table &first = tables_[group.first], &second = tables_[group.second];
  const Lanes first_wins =
      level <= 0
          ? first.mean_wins(weights)
          : strides_[group.second] * first.first_wins(weights, size, shallower_[group.second]);
  Row row{first.joint_slots(weights, size, second)};
  const Lanes second_wins = first.second_wins(weights, size, second);
  if (rules_.tree.receiver.cancellation && index <= groups_.frame()) {
    // The group is a child and all later ones. It counts its own slots, from the one before it.
    row = size <= rules_.tree.receiver.capacity ? Row{{}, all_lanes(static_cast<double>(size))}
                                                : sent({row.slots, first_wins + second_wins}, 1);
  } else {
    row.wins = first_wins + strides_[group.first] * second_wins;
  }
  tables_[index].set(size, row);
}

// From the rows of its children, for `level`.
void Recursion::set_collision(std::int64_t size, std::int64_t level) {
  if (!demand_.has(Groups::collision, size)) return;
  Row row = tables_[groups_.frame()][size];
  if (rules_.tree.receiver.cancellation) return tables_[Groups::collision].set(size, row);
  if (!rules_.one_channel && level <= 0) row.wins = row.wins + all_lanes(frame_successes_[size]);
  row = sent(row, rules_.frame_slots());
  if (rules_.tree.skip && size > 0 && loops_.matter(size)) {
    // Where the last child holds everyone, the collision takes the place of that node.
    const std::int64_t last = rules_.branching() - 1;
    const double chance = rules_.together(size, last);
    const Row node = tables_[Groups::node][size], again = tables_[Groups::collision][size];
    const Pgf with = powers_[last + 1] * node.slots, without = powers_[last] * again.slots;
    row.slots = reconciled({row.slots.value + chance * (without.value - with.value),
                            row.slots.excess + chance * (without.excess - with.excess)});
    row.wins = row.wins +
               chance * (powers_[last].value * again.wins - powers_[last + 1].value * node.wins);
  }
  tables_[Groups::collision].set(size, row);
}

void Recursion::set_leaves() {
  for (std::int64_t size = 0; size <= groups_.reach(0)[Groups::node]; ++size) set_node(size, 0);
}

void Recursion::set_roots(std::int64_t level) {
  const Reach& reach = groups_.reach(0);
  for (std::size_t index = groups_.frame() + 1; index < groups_.size(); ++index) {
    for (std::int64_t size = 0; size <= reach[index]; ++size) set_group(index, size, level);
  }
}

// Makes the nodes one level deeper than they are.
void Recursion::add_level(const Reach& reach, std::int64_t level) {
  for (std::size_t index = Groups::collision + 1; index <= groups_.frame(); ++index) {
    for (std::int64_t size = 0; size <= reach[index]; ++size) set_group(index, size, level);
  }
  if (level != all_levels) shallower_ = tables_;
  for (std::int64_t size = 0; size <= reach[Groups::node]; ++size) {
    set_collision(size, level);
    set_node(size, level == all_levels ? level : level + 1);
  }
}

// The rows of one size without a limit on levels, from those of smaller sizes.
void Recursion::split_for_ever(std::int64_t size) {
  const auto split_once = [&] {
    for (std::size_t index = Groups::collision + 1; index <= groups_.frame(); ++index) {
      set_group(index, size, all_levels);
    }
    set_collision(size, all_levels);
    set_node(size, all_levels);
  };
  const auto assume = [&](const Row& collision) {
    tables_[Groups::collision].set(size, collision);
    set_node(size, all_levels);
  };
  const Receiver& receiver = rules_.tree.receiver;
  if (receiver.cancellation && size <= receiver.capacity) {
    assume({});  // These are recovered and never split.
  } else if (loops_.matter(size)) {
    assume({});
    split_once();
    assume(loops_.closed(size, tables_[Groups::collision][size]));
  }
  split_once();
}

const Table& Recursion::depth_first(const Powers& powers, Job& job) {
  start(powers);
  if (rules_.cut_short) {
    set_leaves();  // A node that is too full for its level stays one.
    for (std::int64_t level = rules_.levels - 1; level-- > 0;) {
      job.advance();
      add_level(groups_.reach(level), all_levels);
    }
  } else {
    loops_.start(powers_);
    for (std::int64_t size = 0; size <= groups_.reach(0)[Groups::node]; ++size)
      split_for_ever(size);
  }
  set_roots(all_levels);
  return tables_[groups_.roots()];
}

const Table& Recursion::breadth_first(const Powers& powers, std::int64_t levels, Job& job) {
  start(powers);
  set_leaves();
  for (std::int64_t level = 0;; ++level) {
    job.advance();
    set_roots(level);
    for (std::int64_t size = 0; size <= rules_.top; ++size) {
      if (!demand_.has(groups_.roots(), size)) continue;
      const Row row = tables_[groups_.roots()][size];
      totals_.set(size, {row.slots, level == 0 ? row.wins : totals_[size].wins + row.wins});
    }
    if (level + 1 == levels) return totals_;
    add_level(groups_.reach(0), level);
  }
}

}  // namespace mpcta::detail::subtrees
