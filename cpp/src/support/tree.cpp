// The rules about valid trees. Python calls these too.
#include <mpcta/tree.hpp>

#include "support/refuse.hpp"

namespace mpcta {
namespace {

using detail::refuse;
using detail::require_between;

constexpr std::int64_t largest_count = 1'000'000'000'000'000;  // Exact as a double.

void validate_load(const Load& load) {
  if (const auto* poisson = std::get_if<Poisson>(&load)) {
    if (!(poisson->mean >= 0 && poisson->mean <= static_cast<double>(largest_count))) {
      refuse("mean=", poisson->mean, " must be between 0 and ", largest_count);
    }
  } else if (const auto* binomial = std::get_if<Binomial>(&load)) {
    require_between("devices", binomial->devices, 0, largest_count);
    if (!(binomial->probability >= 0 && binomial->probability <= 1)) {
      refuse("probability=", binomial->probability, " must be between 0 and 1");
    }
  } else {
    require_between("contenders", std::get<std::int64_t>(load), 0, largest_count);
  }
}

void validate_depth_first(const Tree& tree) {
  if (tree.channels != 1 && tree.channels != tree.branching) {
    refuse("order=\"depth\" needs channels=1 or channels=", tree.branching,
           " (the branching), but channels=",
           tree.channels == unlimited ? "inf" : detail::to_text(tree.channels));
  }
  if (tree.roots != 1) refuse("order=\"depth\" needs roots=1, but roots=", tree.roots);
}

}  // namespace

void validate(const Tree& tree) {
  validate_load(tree.contenders);
  require_between("branching", tree.branching, 2, 64);
  if (tree.channels != unlimited) require_between("channels", tree.channels, 1, largest_count);
  require_between("roots", tree.roots, 1, largest_count);
  if (tree.roots > tree.channels) {
    refuse("roots=", tree.roots, " needs at least ", tree.roots,
           " channels, but channels=", tree.channels);
  }
  if (tree.max_attempts != unlimited) {
    require_between("max_attempts", tree.max_attempts, 1, largest_count);
  }
  if (tree.order == Order::depth) validate_depth_first(tree);
}

double mean_contenders(const Load& load) {
  if (const auto* poisson = std::get_if<Poisson>(&load)) return poisson->mean;
  if (const auto* binomial = std::get_if<Binomial>(&load)) {
    return static_cast<double>(binomial->devices) * binomial->probability;
  }
  return static_cast<double>(std::get<std::int64_t>(load));
}

}  // namespace mpcta
