// The partitions of k contenders into x collisions: x parts, each of two or more.
#pragma once

#include <vector>

namespace mpcta::detail {

/// Parts in rising order.
using Partition = std::vector<int>;

/// The paper's Pi(k, x), rounded to a double.
double count_partitions(int balls, int parts);

/// All of them, in dictionary order.
std::vector<Partition> list_partitions(int balls, int parts);

/// The chance of each of `partitions`, which share their k and x, when every way to put k
/// contenders into x collisions is equally likely (`weisswurst`).
std::vector<double> partition_probabilities(const std::vector<Partition>& partitions);

}  // namespace mpcta::detail
