// One tree under a Poisson load: its means in closed form, and its laws from the exact engines.
#pragma once

#include <limits>
#include <optional>
#include <vector>

#include "exact/engines.hpp"
#include "model/mean_nodes.hpp"
#include "support/refuse.hpp"

namespace mpcta::detail::stream {

inline constexpr double infinity = std::numeric_limits<double>::infinity();
inline constexpr double finest_tolerance = 1e-13, loosest_tolerance = 1e-6;

/// Refuses with these parts, followed by the call that simulates a stream.
[[noreturn]] void refuse_for_simulation(Reason reason, std::vector<Part> parts);
template <class... Parts>
[[noreturn]] void refuse_for_simulation(Reason reason, const Parts&... parts) {
  refuse_for_simulation(reason, std::vector<Part>{to_part(parts)...});
}

/// `law`, so many `slots` later.
Distribution moved(const Distribution& law, std::int64_t slots);

/// Whether all slots after the roots' are full, so that the length follows from the nodes.
bool has_full_slots(const Tree& rules);

/// Each length here includes the wait for the last feedback, so it is the time to the next tree.
class Loads {
 public:
  /// Both must outlive it.
  Loads(const Tree& rules, Job& job);

  const Tree& rules() const { return rules_; }
  Job& job() const { return job_; }

  /// `analyze_each`, as finely as it goes under any load. A refusal gets a way out for traffic.
  /// It counts as this `share` of the job.
  std::vector<Result> trees(const std::vector<double>& loads, double share = 0) const;

  /// The slots from the end of one level, or tree, to the start of the next.
  double wait() const { return static_cast<double>(rules_.feedback_delay); }
  /// The slots of the roots, which is the least length.
  double root_slots() const;
  /// The length of a tree in which every node collides; infinity without `max_attempts`.
  /// For a queue with late feedback it is an upper bound.
  double full_length() const;
  /// All lengths differ by multiples of this.
  std::int64_t length_step() const;

  /// The mean number of nodes if `counts_nodes()`, and otherwise an upper bound.
  double nodes(double load) const;
  bool counts_nodes() const;
  /// The length that so many nodes take where slots are full.
  double slots_of(double nodes) const;
  /// The mean number of levels under plain rules.
  double levels(double load) const;
  double mean_length(double load) const;
  /// The limit superior of the nodes per contender, without `max_attempts`.
  double most_nodes_per_contender() const;

  /// Under plain rules: the logarithms of the share of contenders that succeed, and of a bound on
  /// the chance that a tree falls short of its full length.
  double log_success(double load) const;
  double log_short(double load) const;

 private:
  double level_nodes(std::int64_t level) const;

  const Tree& rules_;
  Job& job_;
  std::optional<MeanNodes> nodes_;
};

}  // namespace mpcta::detail::stream
