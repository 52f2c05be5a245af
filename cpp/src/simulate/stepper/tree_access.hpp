// Which contenders each tree takes, under gated or windowed access, and how long they have waited.
//
// Nodes hold only counts. The contenders of a tree are its *cohort*. They are exchangeable, so each
// that leaves is drawn from the cohort without replacement.
#pragma once

#include <algorithm>

#include "model/traffic_limits.hpp"
#include "simulate/stepper/context.hpp"
#include "support/in_fours.hpp"

namespace mpcta::detail::simulation {

class TreeAccess {
 public:
  /// Whether no tree runs, and no earlier slot waits for one.
  bool is_idle() const { return !is_running_ && untaken_ == 0; }
  bool is_running() const { return is_running_; }

  /// Begins slot `now`. A `Tree` needs no list, since all its contenders are ready in slot 0.
  void arrive(Count newcomers, Word now, const Cell& cell) {
    constexpr Count few = 4;  // These are written whether they came or not, which saves a branch.
    ++untaken_;
    if (cell.is_tree()) return;
    Count* const places = ready_.room(newcomers + few);
    std::fill_n(places, few, static_cast<Count>(now));
    if (newcomers > few) std::fill_n(places, newcomers, static_cast<Count>(now));
    ready_.extend(newcomers);
  }

  /// Starts a tree in slot `now`, and returns its contenders.
  Count start_tree(Count newcomers, Word now, const Cell& cell) {
    is_running_ = true;
    start_ = now;
    untaken_ -= std::min(untaken_, cell.window);
    cohort_ = cell.is_tree() ? newcomers : static_cast<Count>(ready_.size());
    if (untaken_ > 0) {
      const auto is_taken = [&](Count ready) {
        return static_cast<Count>(now - ready) >= untaken_;
      };
      cohort_ = static_cast<Count>(std::find_if_not(ready_.begin(), ready_.end(), is_taken) -
                                   ready_.begin());
    }
    return cohort_;
  }

  /// Ends slot `now`, which may be the last of the tree.
  void end_slot(bool ends_tree, Word now, Context& context) {
    const Word length = now + 1 - start_;
    if (length + untaken_ > most_span) throw LimitPassed(Limit::slots);
    if (!ends_tree) return;
    is_running_ = false;
    if (context.cell.is_stream()) context.events.lengths.push({static_cast<Count>(length), 1});
  }

  void succeed(Count size, Count attempts, Word now, Context& context) {
    if (size == 0) return;
    context.events.attempts.push({attempts, size});
    context.slot.succeeded += size;
    const auto slot = static_cast<Count>(now);
    if (context.cell.is_tree()) context.events.delays.push({slot, size});
    Repeated* delay = context.events.delays.room(size);
    const Count drawn = leave(size, context, [&](Count ready) { *delay++ = {slot - ready, 1}; });
    context.events.delays.extend(drawn);
  }

  void give_up(Count size, Count attempts, Context& context) {
    if (size == 0) return;
    context.events.lost_attempts.push({attempts, size});
    leave(size, context, [](Count /*ready*/) {});
  }

 private:
  // Calls `use` with the ready slot of each, if there is a list. Returns how often.
  template <class Use>
  Count leave(Count size, Context& context, const Use& use) {
    context.slot.ended += size;
    const Count left = std::exchange(cohort_, cohort_ - size);
    if (context.cell.is_tree()) return 0;
    Count* const first = ready_.begin();
    in_fours(
        size, [&](Count index) { return first + index + context.random.below_count(left - index); },
        [&](Count index, Count* chosen) { use(std::exchange(*chosen, first[index])); });
    ready_.pop_front(size);
    return size;
  }

  Fifo<Count> ready_;  // The slots in which the cohort became ready, and then those who wait.
  Count cohort_ = 0;
  bool is_running_ = false;
  Word start_ = 0;    // Of the latest tree.
  Word untaken_ = 0;  // The latest slots, whose arrivals no tree has taken.
};

}  // namespace mpcta::detail::simulation
