// Spare access. Each slot with a free channel admits a cohort, so many are in the queue at once.
#pragma once

#include "simulate/stepper/cohort.hpp"

namespace mpcta::detail::simulation {

class SpareAccess {
 public:
  /// Those who are ready and have not been admitted.
  Count waiting() const { return waiting_; }

  void arrive(Count newcomers, Word now) {
    list_newcomers(ready_, newcomers, now);
    waiting_ += newcomers;
  }

  /// Makes a cohort of all who wait, and returns its number. Numbers and places wrap round.
  Count admit() {
    while (!cohorts_.empty() && cohorts_.front().left == 0) cohorts_.pop_front(), ++first_cohort_;
    cohorts_.push({first_place_ + static_cast<Count>(ready_.size()) - waiting_, waiting_});
    waiting_ = 0;
    ready_.pop_front(cohorts_.front().place - first_place_);
    first_place_ = cohorts_.front().place;
    return first_cohort_ + static_cast<Count>(cohorts_.size()) - 1;
  }

  void leave(Count number, Leaving leaving, Context& context) {
    if (leaving.size == 0) return;
    Cohort& cohort = cohorts_.begin()[number - first_cohort_];
    leave_cohort(leaving, ready_.begin() + (cohort.place - first_place_), cohort.left, context);
    cohort.place += leaving.size, cohort.left -= leaving.size;
  }

  /// The greatest in a cohort, and among those who wait.
  Count age(Count number, Word now) const {
    if (number - first_cohort_ >= cohorts_.size()) return 0;  // It has only false alarms left.
    const Cohort& cohort = cohorts_.begin()[number - first_cohort_];
    return greatest_age(ready_.begin() + (cohort.place - first_place_), cohort.left, now);
  }
  Count waiting_age(Word now) const {
    return greatest_age(ready_.end() - waiting_, std::min<Count>(waiting_, 1), now);
  }
  std::size_t size() const { return ready_.size(); }

 private:
  struct Cohort {
    Count place;  // Of its ready slots.
    Count left;
  };

  Fifo<Count> ready_;     // The ready slots of each cohort, and then of those who wait.
  Fifo<Cohort> cohorts_;  // From the oldest that has anybody left.
  Count first_place_ = 0, first_cohort_ = 0, waiting_ = 0;
};

}  // namespace mpcta::detail::simulation
