// How many contenders are ready in each slot: docs/methods/traffic-simulation.md, "Arrivals".
#pragma once

#include <optional>
#include <vector>

#include <mpcta/traffic.hpp>

#include "simulate/random/alias_table.hpp"
#include "simulate/random/binomial_series.hpp"
#include "simulate/random/load_table.hpp"

namespace mpcta::detail::simulation {

class ArrivalSource {
 public:
  enum class Kind : std::uint8_t { tree, stream, burst, record };

  /// The load of one tree, all in slot 0.
  explicit ArrivalSource(const Load& load);
  ArrivalSource(const Arrivals& arrivals, Job& job);

  Kind kind() const { return kind_; }
  /// All that will come in a burst or a record.
  Count devices() const { return devices_; }

  /// The mean of those who have yet to come, before each slot and after the last.
  std::vector<double> means_to_come() const;
  /// Of a stream; otherwise 0.
  double rate() const { return rate_; }
  /// The slots over which they come.
  Word slots() const { return counts_.size() + hazards_.size(); }

  // NOLINTBEGIN(bugprone-unchecked-optional-access): each kind has the tables that it reads.
  /// Those of slot `now`, given how many `devices` have yet to come.
  Count draw(Word now, Count to_come, Random& random) const {
    if (kind_ == Kind::stream) return poisson_->pick(random.next());
    if (kind_ == Kind::tree) return now == 0 ? load_->draw(random) : 0;
    if (to_come == 0) return 0;
    return kind_ == Kind::record ? counts_[now] : burst_->draw(now, to_come, random);
  }

  /// The same for the slot after `now`. A light stream first moves `now` past empty slots, but not
  /// past `last`.
  Count draw_next(Word& now, Word last, Count to_come, Random& random) const {
    if (!gaps_) return draw(++now, to_come, random);
    for (Count gap = longest_gap; gap == longest_gap; now += gap) {
      gap = gaps_->pick(random.next());
      if (now + 1 + gap > last) return now = last, 0;
    }
    return ++now, 1 + not_empty_->pick(random.next());
  }
  // NOLINTEND(bugprone-unchecked-optional-access)

 private:
  static constexpr Count longest_gap = 1023;  // It stands for any longer one too.

  Kind kind_;
  double rate_ = 0;
  Count devices_ = 0;
  std::optional<LoadTable> load_;
  std::optional<AliasTable> poisson_;
  std::optional<AliasTable> gaps_;       // The empty slots in a row.
  std::optional<AliasTable> not_empty_;  // The count after them, less 1.
  std::vector<Count> counts_;
  std::vector<double> hazards_;  // The chance of each slot, for a device that has not come before.
  std::optional<BinomialSeries> burst_;
};

/// In proportion to the chance that a device is ready in each slot.
std::vector<double> slot_weights(const Burst& burst, Job& job);

}  // namespace mpcta::detail::simulation
