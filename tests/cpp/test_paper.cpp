#include <doctest/doctest.h>

#include <cmath>

#include "counting/partitions.hpp"
#include "paper/contour_step.hpp"
#include "paper/theorems.hpp"

using namespace mpcta;
using namespace mpcta::detail;

TEST_CASE("scaled numbers keep their digits past the range of a double") {
  Scaled factorial = 1;
  for (int n = 1; n <= 1000; ++n) factorial = factorial * n;
  CHECK(std::abs(factorial.log() / std::lgamma(1001.0) - 1) < 1e-14);
  CHECK(std::isinf(factorial.value()));
  CHECK((1 / factorial).value() == 0);
  CHECK(((factorial + factorial + 1) / factorial).value() == 2);
  CHECK((Scaled(0x1p128) + 0x1p127).value() == 0x1.8p128);
}

TEST_CASE("psi and the partitions of 12 into 4") {
  const Execution execution;
  Job job(execution);
  Natural found;
  visit_psi(12, 4, 4, job, [&](int, int, const Natural& ways) { found = ways; });
  CHECK(found == Natural{302995});
  CHECK(std::abs(std::exp(log_psi_table(12)[4 * 7 + 4]) - 302995) < 1e-8);
  CHECK(count_partitions(12, 4) == 5);
  CHECK(std::abs(partition_probabilities(list_partitions(12, 4)).at(4) - 15400.0 / 302995) < 1e-15);
}

TEST_CASE("the contour and the counts give the same two levels") {
  const Execution execution;
  Job job(execution);
  constexpr int contenders = 130;
  const paper::Transitions transitions(contenders, false, job, 0);
  for (const int level : {0, 4, 6, 8, 14, 70}) {
    paper::Band gap = transitions.collisions(level, 0).joint;
    const paper::Band joint = paper::step_on_contour(contenders, level, 0, job).joint;
    for (int x = joint.first; x < joint.end(); ++x) paper::add(gap.at(x), joint[x], -1);
    double total = 0;
    for (const paper::Strip& row : gap.values) {
      for (const double difference : row.values) total += std::abs(difference);
    }
    CHECK(total < 1e-14);
  }
}

TEST_CASE("the paper's model on several threads") {
  const Result literal = paper::analyze(Tree{40, 4}, 1e-12, true, Execution{3});
  const Result closed = paper::analyze(Tree{40, 4}, 1e-12, false, Execution{1});
  CHECK(ks_distance(literal.delay, closed.delay) < 1e-14);
  CHECK(paper::analyze(Tree{400, 2}, 1e-12, false, Execution{3}).delay.probabilities() ==
        paper::analyze(Tree{400, 2}, 1e-12, false, Execution{1}).delay.probabilities());
  CHECK(std::abs(paper::mean_delay(Tree{2, 2}, {}) - 5.0 / 3) < 1e-14);
}

TEST_CASE("the paper's model can be cancelled") {
  const Execution execution{2, [](double done) { return done == 0; }};
  CHECK_THROWS_AS(paper::analyze(Tree{100, 2}, 1e-12, true, execution), Cancelled);
}
