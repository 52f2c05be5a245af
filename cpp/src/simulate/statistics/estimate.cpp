// Every estimate is a ratio r = (sum of X) / (sum of S) over n trees. Its standard error is
// sqrt(n / (n - 1) * sum of (X - r S)^2) / (sum of S), with n the effective number of trees. That
// is the usual one when S is fixed.
#include "simulate/statistics/estimate.hpp"

#include <algorithm>
#include <cmath>
#include <limits>
#include <utility>

#include "model/options.hpp"

namespace mpcta::detail::simulation {
namespace {

constexpr double infinity = std::numeric_limits<double>::infinity();
constexpr std::size_t task_columns = std::size_t{1} << 14;

// The denominator that the estimates of one law share.
class Totals {
 public:
  Totals(Word sum, const Wide<2>& squares, std::int64_t runs) : sum_{{sum, 0}}, squares_(squares) {
    if (sum == 0) return;
    Wide<2> all_equal;  // What the squares are if every tree has the same total.
    all_equal.add_product(sum, sum / static_cast<Word>(runs));
    const bool equal = sum % static_cast<Word>(runs) == 0 && all_equal.words == squares.words;
    trees_ = static_cast<double>(runs);
    if (!equal) trees_ = std::min(trees_, sum_.value() * sum_.value() / squares.value());
    if (trees_ > 1) scale_ = std::sqrt(trees_ / (trees_ - 1)) / sum_.value();
  }

  Word sum() const { return sum_.words[0]; }
  double trees() const { return trees_; }

  template <std::size_t Size>
  double error(const RatioSums<Size>& sums) const {
    if (trees_ <= 1) return infinity;
    const double ratio = sums.sum.value() / sum_.value();
    const double residual =
        sums.squares.value() - ratio * (2 * sums.products.value() - ratio * squares_.value());
    return std::sqrt(std::max(residual, 0.0)) * scale_;
  }

  // For 0 <= X <= S. Near 1 the residual cancels, but that of S - X is the same and does not.
  double share_error(const RatioSums<2>& sums) const {
    if (sums.sum.words[0] <= sum() / 2) return error(sums);
    const Wide<2> products = squares_ - sums.products;
    return error(
        RatioSums<2>{sum_ - sums.sum, products - (sums.products - sums.squares), products});
  }

 private:
  Wide<2> sum_, squares_;
  double trees_ = 0;
  double scale_ = 0;
};

Totals totals_of(const std::vector<Tally>& tallies, std::int64_t runs) {
  Word sum = 0;
  Wide<2> squares;
  for (const Tally& tally : tallies) {
    sum += tally.totals();
    squares += tally.total_squares();
  }
  return {sum, squares, runs};
}

SampledDistribution estimate_length(const std::vector<RunSums>& all_sums, std::int64_t runs) {
  Histogram all;
  for (const RunSums& run_sums : all_sums) {
    Word length = run_sums.length.first();
    for (const Word trees : run_sums.length.counts()) all.add(length++, trees);
  }
  const Totals totals(static_cast<Word>(runs), {{static_cast<Word>(runs), 0}}, runs);
  std::vector<double> probabilities, errors;
  RatioSums<2> excess;  // Over the shortest length.
  Word tail = totals.sum();
  for (const Word trees : all.counts()) {
    const Word value = probabilities.size();
    excess.sum.add_product(value, trees);
    excess.squares.add_product(value * value, trees);
    tail -= trees;
    probabilities.push_back(static_cast<double>(trees) / static_cast<double>(runs));
    errors.push_back(totals.share_error({{{tail, 0}}, {{tail, 0}}, {{tail, 0}}}));
  }
  excess.products = excess.sum;
  return {static_cast<std::int64_t>(all.first()),
          std::move(probabilities),
          runs,
          totals.trees(),
          totals.error(excess),
          std::move(errors)};
}

NodeCounts estimate_nodes(const std::vector<RunSums>& all_sums, std::int64_t runs) {
  const auto mean = [&](Wide<2> RunSums::* nodes) {
    Wide<2> sum;
    for (const RunSums& run_sums : all_sums) sum += run_sums.*nodes;
    return sum.value() / static_cast<double>(runs);
  };
  return {mean(&RunSums::idle_nodes), mean(&RunSums::successful_nodes),
          mean(&RunSums::collided_nodes)};
}

}  // namespace

SampledDistribution estimate_law(std::vector<Tally> tallies, std::int64_t first, std::int64_t runs,
                                 Job& job) {
  const Totals totals = totals_of(tallies, runs);
  RatioSums<3> values;
  std::size_t size = 0;
  for (const Tally& tally : tallies) {
    values += tally.values();
    size = std::max(size, tally.size());
  }

  // Tails never rise, so bisection finds the least and the greatest value seen.
  const auto tail = [&](std::size_t column) {
    Word sum = 0;
    for (const Tally& tally : tallies) sum += tally.tails(column);
    return sum;
  };
  const auto first_below = [&](Word level) {
    std::size_t low = 0;
    for (std::size_t high = size; low < high;) {
      const std::size_t middle = (low + high) / 2;
      if (tail(middle) < level) {
        high = middle;
      } else {
        low = middle + 1;
      }
    }
    return low;
  };
  if (totals.sum() == 0) return {first, {}, runs, 0, infinity, {}};
  const std::size_t least = first_below(totals.sum());

  std::vector<double> probabilities(first_below(1) + 1 - least);
  job.advance();
  std::vector<double> errors(probabilities.size());
  job.parallel_for((errors.size() - 1) / task_columns + 1, [&](std::size_t task, int /*thread*/) {
    const std::size_t start = task * task_columns;
    Word before = task == 0 ? totals.sum() : tail(least + start - 1);
    for (std::size_t index = start; index < std::min(start + task_columns, errors.size());
         ++index) {
      RatioSums<2> sums;
      for (const Tally& tally : tallies) tally.collect(least + index, sums);
      const Word after = sums.sum.words[0];
      probabilities[index] =
          static_cast<double>(before - after) / static_cast<double>(totals.sum());
      errors[index] = totals.share_error(sums);
      before = after;
    }
  });
  tallies.clear();
  job.advance();
  const double mean_error =
      probabilities.size() == 1 && totals.trees() > 1 ? 0 : totals.error(values);
  first += static_cast<std::int64_t>(least);
  return {first, std::move(probabilities), runs, totals.trees(), mean_error, std::move(errors)};
}

void estimate(std::vector<RunSums> all_sums, Simulation& simulation, Job& job) {
  const std::int64_t runs = simulation.runs;
  simulation.length = estimate_length(all_sums, runs);
  simulation.nodes = estimate_nodes(all_sums, runs);
  std::vector<Tally> delays, retries;
  RatioSums<2> outage;
  for (RunSums& run_sums : all_sums) {
    delays.push_back(std::move(run_sums.delay));
    retries.push_back(std::move(run_sums.retries));
    outage += run_sums.outage;
  }

  const Totals contenders = totals_of(retries, runs);
  if (can_give_up(simulation.tree)) {
    simulation.outage_se = contenders.share_error(outage);
  }
  if (contenders.sum() == 0) {  // Nobody came: a success at once is the best guess.
    simulation.delay = {0, {1.0}, runs, 0, infinity, {infinity}};
    simulation.attempts = {1, {1.0}, runs, 0, infinity, {infinity}};
    return;
  }
  simulation.outage = outage.sum.value() / static_cast<double>(contenders.sum());
  simulation.attempts = estimate_law(std::move(retries), 1, runs, job);
  simulation.delay = estimate_law(std::move(delays), 0, runs, job);
}

}  // namespace mpcta::detail::simulation
