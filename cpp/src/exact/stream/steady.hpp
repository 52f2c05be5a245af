// The steady state on one range of backlogs: docs/methods/steady-state.md, "The chain".
#pragma once

#include <map>
#include <vector>

#include <mpcta/traffic.hpp>

#include "exact/stream/backlogs.hpp"
#include "exact/stream/chain.hpp"

namespace mpcta::detail::stream {

/// The spacing of doubles below 1, and so the error of a share of successes that is 1 - outage.
inline constexpr double least_share = 0x1p-53;

/// One tree's laws.
struct Resolution {
  Result laws;
  Series length;  ///< With mass 1, and with its far tail put back if `restored`.
  bool restored = false;
};

/// The trees of one set of rules. A wider range, or another rate, finds most of its own here.
struct Resolutions {
  std::map<double, Resolution> by_load;
};

/// `analyze_traffic`, which adds the trees that it lacks to `known`.
Result analyze_stream(const Traffic& traffic, double tolerance, Resolutions& known,
                      const Execution& execution);

class Steady {
 public:
  /// Adds the trees that it lacks to `known`, which must outlive it.
  Steady(const Flow& flow, const Range& range, Resolutions& known);

  /// Estimates of the greatest error of a cdf value, by its cause: docs/methods/steady-state.md,
  /// "Accuracy".
  struct Errors {
    double below = 0, above = 0;  ///< From the backlogs that are left out.
    double rounding = 0;
  };
  Errors errors() const;

  /// The laws, less `cut` at each end. It throws if they fail their checks.
  Result result(double cut, double error) const;

 private:
  Series row(std::size_t state) const;
  std::size_t likely_state(std::int64_t backlog) const;
  void weigh_successes();
  std::vector<double> stationary_backlogs() const;
  void check_balance(const std::vector<double>& backlogs, double error) const;
  Series delay(const std::vector<double>& backlogs) const;

  /// The greatest change in a chance from rounding, and the greatest slope of a future by slot.
  struct Sensitivity {
    double change = 0, slope = 0;
  };
  void add_thresholds(bool per_tree, Sensitivity& worst) const;
  double propagated(const std::vector<double>& future) const;
  double unseen(const std::vector<double>& future) const;
  double outage_rounding() const;

  Flow flow_;
  Backlogs backlogs_;
  std::vector<const Resolution*> trees_;
  Chain chain_;
  std::vector<double> usage_;    // By tree: the share of all trees that it stands for.
  std::vector<double> success_;  // By tree: its successes per slot taken, over those per tree.
};

}  // namespace mpcta::detail::stream
