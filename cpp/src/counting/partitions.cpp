#include "counting/partitions.hpp"

#include <algorithm>
#include <numeric>

#include "counting/psi.hpp"

namespace mpcta::detail {
namespace {

// Lists every way to finish `start` with `parts` more parts that hold `balls`.
void finish(Partition& start, int balls, int parts, std::vector<Partition>& found) {
  if (parts == 0) {
    if (balls == 0) found.push_back(start);
    return;
  }
  const int least = start.empty() ? 2 : start.back();
  for (int part = parts == 1 ? std::max(least, balls) : least; part * parts <= balls; ++part) {
    start.push_back(part);
    finish(start, balls - part, parts - 1, found);
    start.pop_back();
  }
}

}  // namespace

double count_partitions(int balls, int parts) {
  // Two balls in each part leave a surplus, which is partitioned into at most `parts` parts.
  const int surplus = balls - 2 * parts;
  if (surplus < 0) return 0;
  std::vector<double> count(surplus + 1);
  count[0] = 1;
  for (int size = 1; size <= parts; ++size) {
    for (int total = size; total <= surplus; ++total) count[total] += count[total - size];
  }
  return count[surplus];
}

std::vector<Partition> list_partitions(int balls, int parts) {
  std::vector<Partition> found;
  Partition start;
  finish(start, balls, parts, found);
  return found;
}

std::vector<double> partition_probabilities(const std::vector<Partition>& partitions) {
  if (partitions.empty()) return {};
  const int parts = static_cast<int>(partitions[0].size());
  const int balls = std::accumulate(partitions[0].begin(), partitions[0].end(), 0);
  std::vector<Scaled> factorial(balls + 1, 1.0);
  for (int n = 1; n <= balls; ++n) factorial[n] = factorial[n - 1] * n;
  PsiColumn column(balls);
  while (column.collisions() < parts) column.advance();

  std::vector<double> probabilities;
  for (const Partition& partition : partitions) {
    Scaled probability = factorial[parts] / column[balls];
    for (int index = 0, repeats = 0; index < parts; ++index) {
      repeats = index > 0 && partition[index] == partition[index - 1] ? repeats + 1 : 1;
      probability = probability / (factorial[partition[index]] * repeats);
    }
    probabilities.push_back(std::min(probability.value(), 1.0));
  }
  return probabilities;
}

}  // namespace mpcta::detail
