// What a host relies on: its own generator, cancellation, and calls from several threads.
#include <doctest/doctest.h>

#include <mpcta/mpcta.hpp>

#include <array>
#include <cmath>
#include <future>
#include <random>
#include <thread>
#include <vector>

using namespace mpcta;

TEST_CASE_TEMPLATE("draws with the host's generator follow the law", Generator, std::minstd_rand,
                   std::mt19937, std::mt19937_64) {
  const Distribution law(5, {0.1, 0, 0.6, 0.3});
  constexpr int draws = 10'000;
  Generator generator(1);
  std::array<int, 4> counts{};
  for (int draw = 0; draw < draws; ++draw)
    ++counts.at(static_cast<std::size_t>(law(generator) - 5));
  for (std::size_t index = 0; index < counts.size(); ++index) {
    const double share = law.probabilities()[index];
    CHECK(std::abs(counts[index] - draws * share) <= 4 * std::sqrt(draws * share * (1 - share)));
  }
}

TEST_CASE("a uniform number from the host maps onto the support, ends included") {
  const Distribution law(5, {0.25, 0, 0.5, 0.25});
  CHECK(law.from_uniform(0) == 5);
  CHECK(law.from_uniform(0.249) == 5);
  CHECK(law.from_uniform(0.251) == 7);
  CHECK(law.from_uniform(0.749) == 7);
  CHECK(law.from_uniform(0.751) == 8);
  CHECK(law.from_uniform(1) == 8);
  CHECK_THROWS_AS(law.from_uniform(1.5), std::invalid_argument);
  CHECK_THROWS_AS(law.from_uniform(std::nan("")), std::invalid_argument);
}

TEST_CASE("the host cancels work under way, from its own thread") {
  const std::thread::id host = std::this_thread::get_id();
  for (const int threads : {1, 2}) {
    int calls = 0;
    const Execution execution{threads, [&](double /*done*/) {
                                CHECK((std::this_thread::get_id() == host));
                                return ++calls < 2;
                              }};
    CHECK_THROWS_AS(simulate(Tree{1000, 8}, 1'000'000'000, 1, execution), Cancelled);
    CHECK(calls == 2);
    CHECK_THROWS_AS(analyze(Tree{1000, 8}, default_tolerance, execution), Cancelled);
  }
}

TEST_CASE("calls from several threads at once give the results of single calls") {
  const Tree tree{12, 3};
  const Distribution shared = analyze(tree).delay;
  const auto work = [&] {
    std::mt19937_64 generator(1);
    return std::vector<double>{analyze(tree).length.mean(), simulate(tree, 500, 1).delay.mean(),
                               static_cast<double>(shared(generator))};
  };
  std::array<std::future<std::vector<double>>, 3> results;
  for (auto& result : results) result = std::async(std::launch::async, work);
  const std::vector<double> expected = work();
  for (auto& result : results) CHECK(result.get() == expected);
}
