// Gated and windowed access: when each tree starts, and whom it takes for its one cohort.
#pragma once

#include <algorithm>

#include "model/traffic_limits.hpp"
#include "simulate/stepper/cohort.hpp"
#include "simulate/stepper/score.hpp"

namespace mpcta::detail::simulation {

class TreeAccess {
 public:
  /// Whether no tree runs, and no earlier slot waits for one.
  bool is_idle() const { return !is_running_ && untaken_ == 0; }
  bool is_running() const { return is_running_; }

  /// Begins slot `now`, and returns whether a tree starts in it.
  bool arrive(Count newcomers, Word now, const Cell& cell) {
    ++untaken_;
    if (!cell.is_tree()) list_newcomers(ready_, newcomers, now);
    return !is_running_ && now >= next_start_;
  }

  /// Starts that tree, and returns its contenders.
  Count start_tree(Count newcomers, Word now, Context& context) {
    is_running_ = true;
    start_ = now;
    untaken_ = std::max(untaken_ - context.cell.window, 0.0);
    cohort_ = context.cell.is_tree() ? newcomers : static_cast<Count>(ready_.size());
    if (untaken_ == 0) return cohort_;

    const auto whole = static_cast<Count>(untaken_);
    const auto older_than = [&](const Count* first, Count age) {
      while (first != ready_.end() && static_cast<Count>(now - *first) >= age) ++first;
      return static_cast<Count>(first - ready_.begin());
    };
    cohort_ = older_than(ready_.begin(), whole + 1);
    // Those of the slot in which the window ends came at uniform instants of it.
    const Count last = older_than(ready_.begin() + cohort_, whole) - cohort_;
    cohort_ += last - (untaken_ == whole ? 0 : binomial(last, untaken_ - whole, context.random));
    return cohort_;
  }

  /// Ends slot `now`, which may be the last of the tree.
  void end_slot(bool ends_tree, Word now, Context& context) {
    const Word length = now + 1 - start_;
    if (static_cast<double>(length) + untaken_ > most_span) throw LimitPassed(Limit::slots);
    if (!ends_tree || !is_running_) return;
    is_running_ = false;
    next_start_ = now + 1 + context.cell.feedback_delay;
    if (context.cell.is_stream()) context.events.lengths.push({static_cast<Count>(length), 1});
  }

  void leave(Leaving leaving, Context& context) {
    if (leaving.size == 0) return;
    leave_cohort(leaving, ready_.begin(), cohort_, context);
    cohort_ -= leaving.size;
    if (!context.cell.is_tree()) ready_.pop_front(leaving.size);
  }

  /// Adds those who wait to `score`, and returns the age that counts for the cohort.
  double add_to(Score& score, Word now, const Cell& cell) const {
    if (cell.is_tree()) return 0;
    score.add_size(cohort_);
    const double age = score.law() == Law::delay ? greatest_age(ready_.begin(), cohort_, now)
                       : is_running_ && cell.is_stream() ? static_cast<double>(now - start_)
                                                         : 0;
    score.add_waiting(
        {ready_.begin() + cohort_, ready_.end(), untaken_, age, !cell.has_free_access});
    return age;
  }

 private:
  Fifo<Count> ready_;  // The slots in which the cohort became ready, and then those who wait.
  Count cohort_ = 0;
  bool is_running_ = false;
  Word start_ = 0, next_start_ = 0;
  double untaken_ = 0;  // The latest slots, whose arrivals no tree has taken.
};

}  // namespace mpcta::detail::simulation
