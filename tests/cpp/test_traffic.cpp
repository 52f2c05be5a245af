#include <doctest/doctest.h>

#include <cmath>
#include <numeric>
#include <stdexcept>
#include <vector>

#include <mpcta/traffic.hpp>

#include "simulate/random/alias_table.hpp"
#include "simulate/random/binomial.hpp"
#include "simulate/random/binomial_series.hpp"
#include "simulate/random/portable_math.hpp"
#include "simulate/stepper/arrivals.hpp"

using namespace mpcta;
using namespace mpcta::detail::simulation;

namespace {

const Execution one_thread{1};

std::vector<double> shares(std::vector<double> weights) {
  const double total = std::accumulate(weights.begin(), weights.end(), 0.0);
  for (double& weight : weights) weight /= total;
  return weights;
}

}  // namespace

TEST_CASE("a burst's slots have the chances of the beta law") {
  detail::Job job(one_thread);
  const auto check = [&](double a, double b, const auto& cdf) {
    const auto chances = shares(slot_weights({1, 5000, {a, b}}, job));
    double sum = 0, worst = 0, slots = 0;
    for (const double chance : chances) {
      sum += chance;
      worst = std::max(worst, std::abs(sum - cdf(++slots / 5000)));
    }
    CHECK(worst < 1e-11);
  };
  check(3, 4, [](double x) { return x * x * x * (20 + x * (-45 + x * (36 - 10 * x))); });
  check(0.5, 0.5, [](double x) { return std::asin(std::sqrt(x)) / std::asin(1.0); });
  check(1e-3, 1, [](double x) { return std::pow(x, 1e-3); });
  check(1, 900.5, [](double x) { return 1 - std::pow(1 - x, 900.5); });
}

TEST_CASE("an alias table gives each value its share of all words") {
  for (const std::vector<double>& weights : std::vector<std::vector<double>>{
           {5}, {0, 3, 0}, {1, 1, 1}, {9, 1e-9, 4, 0, 7, 2}, LoadTable(Poisson{1}).weights()}) {
    const AliasTable table(weights);
    constexpr std::uint64_t columns = 32, levels = std::uint64_t{1} << 40;
    std::vector<double> seen(columns);
    for (std::uint64_t column = 0; column < columns; ++column) {
      const auto pick = [&](std::uint64_t level) { return table.pick(level << 24 | column); };
      std::uint64_t last = 0;  // The last level with the first value, by bisection.
      for (std::uint64_t step = levels / 2; step > 0; step /= 2) {
        if (pick(last + step) == pick(0)) last += step;
      }
      seen[pick(0)] += static_cast<double>(last + 1) / (columns * levels);
      seen[pick(levels - 1)] += static_cast<double>(levels - last - 1) / (columns * levels);
    }
    std::vector<double> expected = shares(weights);
    expected.resize(columns);
    for (std::size_t value = 0; value < columns; ++value) {
      CHECK(std::abs(seen[value] - expected[value]) < 1e-12);
    }
  }
}

TEST_CASE("the portable functions have the standard library's values") {
  for (int step = -700; step <= 700; ++step) {
    CHECK(std::abs(portable_exp(step * 0.999) / std::exp(step * 0.999) - 1) < 2e-13);
    const double small = 0.5 * std::pow(0.95, step + 700);
    CHECK(std::abs(portable_log_complement(small) / std::log1p(-small) - 1) < 1e-15);
  }
}

TEST_CASE("binomial draws have the binomial's mean and variance") {
  detail::Job job(one_thread);
  Random random(1, 0, portable_routines, job);
  constexpr int draws = 4000;
  for (const auto& [trials, chance] : std::vector<std::pair<Count, double>>{
           {1, 0.3}, {9, 0.5}, {200, 0.97}, {3000, 0.4}, {1'000'000, 3e-6}}) {
    const BinomialTable table(chance);
    const double mean = trials * chance, variance = mean * (1 - chance);
    for (const bool by_table : {false, trials < 10'000}) {
      double sum = 0, squares = 0;
      for (int draw = 0; draw < draws; ++draw) {
        const double gap =
            (by_table ? table.draw(trials, random) : binomial(trials, chance, random)) - mean;
        sum += gap, squares += gap * gap;
      }
      CHECK(std::abs(sum) < 4 * std::sqrt(draws * variance));
      CHECK(std::abs(squares / draws / variance - 1) < 4 * std::sqrt(2.5 / draws));
    }
  }
}

TEST_CASE("a series of binomial draws has the binomial's masses") {
  detail::Job job(one_thread);
  Random random(1, 0, portable_routines, job);
  constexpr int draws = 20'000;
  const std::vector<double> chances{0, 1e-3, 0.011, 0.3, 0.5, 0.9, 1};
  const BinomialSeries series(chances, 400);
  for (const Count trials : {1U, 7U, 400U}) {
    for (std::size_t index = 0; index < chances.size(); ++index) {
      std::vector<double> seen(trials + 1), masses{1};
      for (int draw = 0; draw < draws; ++draw) ++seen.at(series.draw(index, trials, random));
      while (masses.size() <= trials) {
        masses.push_back(0);
        for (std::size_t events = masses.size() - 1; events > 0; --events) {
          masses[events] += chances[index] * masses[events - 1];
          masses[events - 1] *= 1 - chances[index];
        }
      }
      double gap = 0, worst = 0;
      for (Count events = 0; events <= trials; ++events)
        worst = std::max(worst, std::abs(gap += seen[events] / draws - masses[events]));
      CHECK(worst < 2 / std::sqrt(draws));  // Kolmogorov's bound at 99.9%.
    }
  }
}

TEST_CASE("a series of binomial draws has the right mean where events are rare") {
  detail::Job job(one_thread);
  Random random(1, 0, portable_routines, job);
  constexpr int draws = 1'000'000;
  const BinomialSeries series({1e-3}, 40);
  for (const Count trials : {7U, 40U}) {
    double events = 0;
    for (int draw = 0; draw < draws; ++draw) events += series.draw(0, trials, random);
    const double mean = 1e-3 * trials * draws;
    CHECK(std::abs(events - mean) < 4 * std::sqrt(mean));
  }
}

TEST_CASE("a simulated stream agrees with its exact steady state") {
  const Traffic traffic{Stream{1.5}, Tree{0, 8, 2, 8}, Window{4}};
  const TrafficSimulation sample = simulate_traffic(traffic, 300'000, 7);
  const Result exact = analyze_traffic(traffic);
  CHECK(std::abs(sample.delay.mean() - exact.delay.mean()) < 4 * sample.delay.mean_se());
  CHECK(sample.nodes.collided == doctest::Approx(exact.nodes.collided).epsilon(0.03));
  CHECK(sample.runs == 300'000);
  CHECK(sample.seed == 7);
  CHECK(sample.backlog.empty());
}

TEST_CASE("simulated traffic can be refused and cancelled") {
  CHECK_THROWS_AS(simulate_traffic({Stream{0.36}}, 1000, 1), std::invalid_argument);
  CHECK_THROWS_AS(simulate_traffic({Burst{9, 9}}, 0, 1), std::invalid_argument);
  CHECK_THROWS_AS(simulate_traffic({Recorded{{1, -1}}}, 1, 1), std::invalid_argument);
  int calls = 0;
  const Execution impatient{2, [&](double /*share*/) { return ++calls < 2; }};
  CHECK_THROWS_AS(simulate_traffic({Stream{0.3}}, 1'000'000'000'000, 1, impatient), Cancelled);
}
