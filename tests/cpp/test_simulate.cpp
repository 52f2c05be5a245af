#include <doctest/doctest.h>

#include <cmath>
#include <cstring>
#include <random>
#include <stdexcept>
#include <vector>

#include <mpcta/simulate.hpp>

#include "simulate/random/bernoulli.hpp"
#include "simulate/random/random.hpp"
#include "simulate/statistics/estimate.hpp"
#include "simulate_kernels.hpp"

using namespace mpcta;
using namespace mpcta::detail::simulation;

namespace {

// A digest of every bit of the laws and their standard errors.
Word digest(const Simulation& simulation) {
  std::vector<double> numbers{simulation.outage, simulation.outage_se};
  for (const auto* law : {&simulation.delay, &simulation.length, &simulation.attempts}) {
    numbers.insert(numbers.end(),
                   {static_cast<double>(law->first()), law->error(), law->mean_se()});
    numbers.insert(numbers.end(), law->probabilities().begin(), law->probabilities().end());
    numbers.insert(numbers.end(), law->tail_errors().begin(), law->tail_errors().end());
  }
  Word hash = 0;
  for (const double number : numbers) {
    Word bits = 0;
    std::memcpy(&bits, &number, sizeof bits);
    hash = (hash ^ (hash >> 29) ^ bits) * 0x100000001b3;
  }
  return hash;
}

struct Case {
  Tree tree;
  std::int64_t runs;
  Word digest;
};

// Between them they take every path through the simulator. The digests pin the promise about
// seeds: they are what x86-64 gave, and they may only change with the minor version.
const std::vector<Case>& cases() {
  static const std::vector<Case> all{
      {{60, 8}, 2000, 0xc49e5fc4e36cff35},
      {{3, 1}, 8000, 0xe5e37a9d861bdf8c},
      {{1000, 3}, 150, 0x1b14d0e8e601ff6b},
      {{150'000, 54}, 2, 0x494def11da6fc499},
      {{Poisson{250}, 2, 2, 1, 9}, 520, 0x6275243014514fba},
      {{Binomial{900, 0.4}, 7, 3, 5}, 360, 0xfd0ebffbd9b2d873},
      {{3000, unlimited, 64, 1'000'000'000}, 50, 0x46e11b849bdb9b80},
      {{3000, 200, 8, 200, 3}, 50, 0xf68a1474d29c4efd},
      {{2000, 100, 13, 3}, 80, 0xa293a37d6cfbde34},
      {{100, 1, 2, 1, unlimited, Order::depth}, 1200, 0xa0a2258d7983fec6},
      {{Poisson{300}, 64, 64, 1, 3, Order::depth}, 100, 0xd821a4d33160ac26},
      {{Poisson{300}, 5, 2, 700, 9, Order::queue, {}, false, {3, 0.2, 0.1, 0.3}},
       200,
       0xfcca7f46e2bf7eb2},
      {{600, 1, 3, 2, unlimited, Order::depth, {0.2, 0.3, 0.5}, true, {1, 0.1, 0, 0.5}},
       100,
       0xd10593b829ec2c5f},
      {{400, 1, 2, 1, unlimited, Order::depth, {}, false, {2, 0, 0, 0, true}},
       200,
       0x6dc477742e375ef4},
      {{50, 100'000, 11, 950'000, 5, Order::queue, {}, false, {1, 0.5, 1e-5}},
       300,
       0x7a8befa17efcecf5},
      {{0, 3, 3, 1, 4, Order::depth, {}, false, {1, 0.5, 0.5}}, 3000, 0xa8325f4f23db77b5},
  };
  return all;
}

}  // namespace

TEST_CASE("a seed gives the same bits on every kernel, thread count and platform") {
  for (const Case& one : cases()) {
    CAPTURE(&one - cases().data());
    CHECK(digest(simulate(one.tree, one.runs, 7, {3})) == one.digest);
    if (mean_contenders(one.tree.contenders) == 0) continue;  // `simulate` adds a lone contender.
    for (const auto& kernel : kernels_to_test()) {
      INFO(kernel.first);
      const Execution execution{1};
      detail::Job job(execution);
      CHECK(digest(run(one.tree, one.runs, 7, kernel.second, job)) == one.digest);
    }
  }
}

TEST_CASE("a simulation agrees with closed forms") {
  // The mean length on one channel with three children, and a geometric delay for a pair.
  const Simulation wide = simulate({5, 1, 3}, 20'000, 1);
  CHECK(std::abs(wide.length.mean() - 13.0807692308) < 4 * wide.length.mean_se());
  const Simulation pair = simulate({2, 2, 2, 1, 4}, 20'000, 1);
  CHECK(pair.outage_ci(0.9999).low < 0.125);
  CHECK(pair.outage_ci(0.9999).high > 0.125);
  CHECK(pair.delay.sf_ci(1, 0.9999).low < 3.0 / 7);
  CHECK(pair.delay.sf_ci(1, 0.9999).high > 3.0 / 7);
}

TEST_CASE("standard errors stay right when the sums pass 64 bits") {
  std::mt19937_64 random(5);        // NOLINT(bugprone-random-generator-seed)
  const std::size_t runs = 30'000;  // The squares add up to some 2^67.
  std::vector<Tally> tallies(2, Tally(true));
  std::vector<double> totals, sums;
  std::vector<std::vector<double>> tails(3);
  for (std::size_t tree = 0; tree < runs; ++tree) {
    const auto some = [&](Word most) { return static_cast<Count>(random() % most); };
    const std::vector<Count> counts{some(40'000'000), 50'000'000 + some(9'000'000), some(3)};
    const Count tail = counts[0] + counts[1] + counts[2], total = tail + some(2);
    tallies[tree % 2].add(counts.data(), counts.size(), tail, total);
    totals.push_back(total);
    sums.push_back(counts[0] + 2.0 * counts[1] + 3.0 * counts[2]);
    tails[0].push_back(tail), tails[1].push_back(tail - counts[0]), tails[2].push_back(counts[2]);
  }
  const auto ratio_error = [&](const std::vector<double>& values) {
    double sum = 0, total = 0, squares = 0, residual = 0;
    for (std::size_t tree = 0; tree < runs; ++tree) {
      sum += values[tree], total += totals[tree], squares += totals[tree] * totals[tree];
    }
    for (std::size_t tree = 0; tree < runs; ++tree) {
      residual += std::pow(values[tree] - sum / total * totals[tree], 2);
    }
    return std::sqrt(residual / (1 - squares / total / total)) / total;
  };

  const Execution execution{1};
  detail::Job job(execution);
  const SampledDistribution law = estimate_law(tallies, 0, runs, job);
  CHECK(law.mean_se() / ratio_error(sums) == doctest::Approx(1).epsilon(1e-8));
  for (std::size_t value = 0; value < tails.size(); ++value) {
    CHECK(law.sf_se(static_cast<std::int64_t>(value)) / ratio_error(tails[value]) ==
          doctest::Approx(1).epsilon(1e-8));
  }
}

TEST_CASE("wide integers carry and borrow") {
  const Word most = ~Word{0};
  Wide<3> sum;
  for (int term = 0; term < 3; ++term) sum.add_product(most, most);  // 3 (2^128 - 2^65 + 1)
  CHECK(sum.words == std::array<Word, 3>{3, most - 5, 2});
  CHECK((Wide<3>{{0, 0, 1}} - Wide<3>{{1, 0, 0}}).words == std::array<Word, 3>{most, most, 0});
}

TEST_CASE("bounded draws have no bias") {
  const Execution execution{1};
  detail::Job job(execution);
  Random random(1, 0, portable_routines, job);
  // Without rejection, each of these would come up half of the time, not a third.
  int multiples = 0, small = 0;
  random.for_each(9000, [&](std::size_t, Count bits) {
    multiples += random.below(Count{3} << 30, bits) % 3 == 0;
    small += random.below(Word{3} << 62) < Word{1} << 62;
  });
  CHECK(std::abs(multiples - 3000) < 200);
  CHECK(std::abs(small - 3000) < 200);
}

TEST_CASE("biased coins have their chance, however they are drawn" *
          doctest::test_suite("one thread")) {
  const Execution execution{1};
  detail::Job job(execution);
  Random random(1, 0, portable_routines, job);
  for (const double share : {0.5, 0.3, 0.999, 0x1p-10, 0x1.8p-10, 0x1.8p-11, 1e-4}) {
    CAPTURE(share);
    const Bernoulli chance(share);
    const Word size = 100'001, trials = 64 * size;
    const double mean = share * trials, reach = 4.5 * std::sqrt(mean * (1 - share));
    const auto is_near = [&](Word events) {
      return std::abs(static_cast<double>(events) - mean) < reach;
    };
    std::vector<Word> words(size + 1);
    chance.fill(words.data(), size, random);
    CHECK(is_near(portable_routines.count(words.data(), 0, trials)));
    for (Word& word : words) word = chance.among(~Word{0}, random);
    CHECK(is_near(portable_routines.count(words.data(), 0, trials)));
    Word events = 0;
    for (Word some = 0; some < size; ++some) events += chance.events_in(64, random);
    CHECK(is_near(events));
  }
}

TEST_CASE("a simulation can be cancelled, and refuses what is past its limits") {
  int calls = 0;
  const Execution impatient{2, [&](double) { return ++calls < 2; }};
  CHECK_THROWS_AS(simulate({100'000, 8}, 1'000'000'000, 1, impatient), Cancelled);
  CHECK_THROWS_AS(simulate({60, 8}, 0, 1), std::invalid_argument);
  CHECK_THROWS_AS(simulate({-1, 8}, 1, 1), std::invalid_argument);
  CHECK_THROWS_AS(simulate({100'000'000, 1}, 1, 1), std::invalid_argument);
  CHECK_THROWS_AS(simulate({2, 2}, 9, 1).delay.mean_ci(95), std::invalid_argument);
}
