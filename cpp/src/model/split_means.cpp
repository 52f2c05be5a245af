#include "model/split_means.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>

#include "model/options.hpp"

namespace mpcta::detail {

SplitMeans::SplitMeans(const Tree& rules) : receiver_(rules.receiver) {
  require_supported(
      rules, "the steady state",
      {"channels", "branching", "roots", "max_attempts", "order", "split", "skip", "capacity",
       "packet_error", "false_alarm", "capture", "cancellation", "feedback_delay"},
      way_out, "simulate a stream");
  const std::vector<double> chances = child_chances(rules);
  for (auto child = chances.begin(); child != chances.end(); ++child) {
    const auto kind = std::find_if(kinds_.begin(), kinds_.end(),
                                   [&](const Kind& known) { return known.chance == *child; });
    if (kind == kinds_.end()) {
      kinds_.push_back({*child, 1});
    } else {
      ++kind->children;
    }
    if (child != chances.begin() && child + 1 != chances.end()) {
      rests_.push_back(std::min(std::accumulate(child, chances.end(), 0.0), 1.0));
    }
  }
  if (rules.skip && !receiver_.cancellation) skipped_chance_ = chances.back();
}

Matrix children_of(const std::vector<SplitMeans::Kind>& kinds, std::size_t most) {
  constexpr double negligible = 1e-200;  // Keeps denormals out.
  Matrix counts(most + 1);
  for (const SplitMeans::Kind& kind : kinds) {
    std::vector<double> binomial(most + 2);
    binomial[0] = kind.children;
    for (std::size_t parent = 0; parent <= most; ++parent) {
      counts[parent].resize(parent + 1);
      for (std::size_t held = parent + 1; held-- > 0;) {
        counts[parent][held] += binomial[held];
        const double joined = binomial[held] > negligible ? binomial[held] * kind.chance : 0;
        binomial[held + 1] += joined;
        binomial[held] -= joined;
      }
    }
  }
  return counts;
}

double SplitMeans::cancelled(std::size_t contenders) const {
  if (!receiver_.cancellation) return 0;
  const auto count = static_cast<double>(contenders);
  const double most = std::min(count, static_cast<double>(receiver_.capacity));
  double unsent = 1;
  for (const double rest : rests_) {
    double ways = 1;
    for (int held = 0; held <= most; ++held) {
      unsent += ways * std::pow(1 - rest, count - held);
      ways *= rest * (count - held) / (held + 1);
    }
  }
  return unsent;
}

double SplitMeans::cancelled_under(double load) const {
  if (!receiver_.cancellation) return 0;
  double unsent = 1;
  for (const double rest : rests_) {
    if (rest * load > 300) continue;  // No capacity holds them, but once in 10^60.
    const auto masses = poisson_masses(rest * load, static_cast<std::size_t>(receiver_.capacity));
    unsent = std::accumulate(masses.begin(), masses.end(), unsent);
  }
  return unsent;
}

std::vector<double> poisson_masses(double mean, std::size_t most) {
  std::vector<double> masses(most + 1);
  masses[0] = std::exp(-mean);
  for (std::size_t count = 1; count <= most && masses[count - 1] > 1e-290; ++count) {
    masses[count] = masses[count - 1] * (mean / static_cast<double>(count));
  }
  return masses;
}

}  // namespace mpcta::detail
