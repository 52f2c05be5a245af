#include <doctest/doctest.h>

#include <algorithm>
#include <cmath>
#include <stdexcept>
#include <vector>

#include <mpcta/traffic.hpp>

#include "exact/stream/chain.hpp"
#include "support/interpolation.hpp"

using namespace mpcta;
using namespace mpcta::detail;

TEST_CASE("a steady state and its stable rate have their reference values") {
  const Tree rules{0, 8, 2, 8};
  const Result result = analyze_traffic({Stream{1.5}, rules, Window{4}});
  CHECK(result.delay.isf(1e-9) == 73);
  CHECK(result.delay.mean() == doctest::Approx(2.85799472656).epsilon(1e-11));
  CHECK(max_rate(rules, Window{4}) == doctest::Approx(1.9166373230).epsilon(1e-10));
  CHECK(max_rate({0, 1, 2, 1, unlimited, Order::depth}, Free{}) ==
        doctest::Approx(0.360177).epsilon(1e-6));
  CHECK_THROWS_AS(analyze_traffic({Stream{2}, rules, Window{4}}), std::invalid_argument);
}

TEST_CASE("a steady state reports its progress, and can be cancelled") {
  std::vector<double> shares;
  const auto watch = [&](double share) {
    shares.push_back(share);
    return shares.size() < 4;
  };
  CHECK_THROWS_AS(analyze_traffic({Stream{0.344}, Tree{}}, 1e-12, {2, watch}), Cancelled);
  CHECK(std::is_sorted(shares.begin(), shares.end()));
  CHECK(shares.back() < 0.9);
}

TEST_CASE("the chain solves a walk from a home that is a poor guess") {
  constexpr std::size_t states = 60;
  const auto row = [](std::size_t state) {  // Down with chance 3/4, and up with 1/4.
    if (state == 0) return Series{0, {0.75, 0.25}};
    const auto first = static_cast<std::int64_t>(state) - 1;
    return state + 1 == states ? Series{first, {0.75, 0.25}} : Series{first, {0.75, 0, 0.25}};
  };
  const Execution execution;
  Job job(execution);
  const stream::Chain chain(states, row, 50, job);
  std::vector<double> rewards;
  for (std::size_t state = 0; state < states; ++state) {
    CHECK(chain.stationary()[state] * std::pow(3, state) == doctest::Approx(2. / 3).epsilon(1e-13));
    rewards.push_back((state == 0 ? 1 : 0) - 2. / 3);
  }
  // Each step away from 0 takes two steps to undo.
  const std::vector<double> future = chain.future(rewards);
  CHECK(future[5] - future[0] == doctest::Approx(-5 * 2 * 2. / 3).epsilon(1e-13));
}

TEST_CASE("anchors interpolate the chance of any number of contenders") {
  for (const int count : {0, 1, 7, 100}) {
    const auto chance = [&](double place) {
      double mass = std::exp(-place * place / 100);
      for (int factor = 1; factor <= count; ++factor) mass *= place * place / 100 / factor;
      return mass;
    };
    for (int whole = 0; whole < 130; ++whole) {
      const Stencil<32> near(whole + 0.5);
      double sum = 0;
      auto anchor = static_cast<double>(near.first);
      for (const double weight : near.weights) sum += weight * chance(anchor++);
      CHECK(std::abs(sum - chance(whole + 0.5)) < 1e-15);
    }
  }
}
