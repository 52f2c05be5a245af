#include <doctest/doctest.h>

#include <cmath>
#include <stdexcept>
#include <thread>
#include <vector>

#include "exact/checks.hpp"
#include "exact/engines.hpp"
#include "support/fourier.hpp"

using namespace mpcta;
using namespace mpcta::detail;

TEST_CASE("every exact engine and kernel gives the same laws") {
  for (const Tree& tree : {Tree{34, 3}, Tree{Poisson{9}, 5, 3, 2, 6},
                           Tree{Binomial{40, 0.5}, 1, 3, 1, 5, Order::depth}}) {
    const Result chain = analyze_with("chain", tree, 1e-14, {2});
    for (const Kernel kernel : {Kernel::portable, Kernel::automatic}) {
      const Result spectral = analyze_with("spectral", tree, 1e-12, {2, nullptr, kernel});
      CHECK(ks_distance(chain.delay, spectral.delay) < 1e-13);
      CHECK(ks_distance(chain.length, spectral.length) < 1e-13);
    }
  }
}

TEST_CASE("thinned grids and depth-first pieces give the reference means") {
  const Result lte = analyze({30000, 54, 6, 54, 10}, 1e-12, {2});
  CHECK(lte.delay.mean() == doctest::Approx(967.296340078).epsilon(1e-11));
  // Sums over the nodes of each level, as in tests/oracles/means.py.
  const Result depth = analyze({Poisson{600}, 1, 2, 1, unlimited, Order::depth}, 1e-12, {2});
  CHECK(depth.delay.mean() == doctest::Approx(871.3411125289169).epsilon(1e-12));
  CHECK(depth.length.mean() == doctest::Approx(1730.2352881692482).epsilon(1e-12));
}

TEST_CASE("each engine refuses by name what it does not list") {
  const Execution execution;
  Job job(execution);
  Tree tree{20, 1};
  tree.receiver.capture = 0.5;
  const Levels levels(tree, 1e-15);
  const doctest::Contains refusal("does not model capture=0.5");
  CHECK_THROWS_WITH(chain_laws(levels, job), refusal);
  CHECK_THROWS_WITH(spectral_laws(levels, job), refusal);
  CHECK_THROWS_WITH(convolved_depth_delay(levels, job), refusal);
  CHECK_THROWS_WITH(spectral_depth_delay(levels, job), refusal);
}

TEST_CASE("several loads are kept on the calling thread, with the bits that each has alone") {
  const std::vector<Load> loads{std::int64_t{150}, Poisson{3}, std::int64_t{12}, std::int64_t{151},
                                Poisson{40}};
  const Execution execution{3};
  Job job(execution);
  const auto caller = std::this_thread::get_id();
  std::vector<int> kept(loads.size());
  analyze_each({0, 4}, loads, 1e-12, job, [&](std::size_t index, const Result& result) {
    CHECK(std::this_thread::get_id() == caller);
    CHECK(result.delay.probabilities() ==
          analyze({loads[index], 4}, 1e-12, {1}).delay.probabilities());
    ++kept[index];
  });
  CHECK(kept == std::vector<int>(loads.size(), 1));
}

TEST_CASE("a result that fails its own checks throws") {
  CHECK_THROWS_AS(checked_law("a law", {0, {0.5, 0.5 - 1e-11}}, 0, 1e-12), std::runtime_error);
  CHECK_THROWS_AS(checked_law("a law", {0, {0.5, -1e-11, 0.5 + 1e-11}}, 0, 1e-12),
                  std::runtime_error);
  CHECK_THROWS_AS(checked_law("a law", {0, {0.5, NAN, 0.5}}, 0, 1e-12), std::runtime_error);
  CHECK(checked_law("a law", {0, {0.5, -1e-16, 0.5}}, 0, 1e-12).pmf(1) == 0);

  const Levels two({2, 1}, 1e-15);  // Its mean length is 5.
  CHECK_NOTHROW(check_mean_length(two, {5, {1}, 1e-12}));
  CHECK_THROWS_AS(check_mean_length(two, {5, {1 - 1e-8, 1e-8}, 1e-12}), std::runtime_error);
}

TEST_CASE("synthesis inverts a transform") {
  const Execution execution;
  Job job(execution);
  const UnitRoots roots(fast_period(100));
  std::vector<Mode> modes;
  for (const std::int64_t index : modes_near_peaks(roots.period(), 1, 100)) {
    const double omega = 2 * pi * static_cast<double>(index) / static_cast<double>(roots.period());
    modes.push_back({index, std::polar(0.25, 7 * omega) + std::polar(0.75, 90 * omega)});
  }
  const Series masses = synthesize(modes, roots, 5, 100, job);
  for (std::int64_t value = 5; value < 105; ++value) {
    const double expected = value == 7 ? 0.25 : value == 90 ? 0.75 : 0;
    CHECK(std::abs(masses.masses[value - 5] - expected) < 1e-14);
  }
}

TEST_CASE("a root of unity keeps its digits through a huge power") {
  const PreciseComplex error = power(turn(1, 999'999'937), 999'999'937) - precise_one;
  CHECK(std::abs(rounded(error)) < 1e-20);
}
