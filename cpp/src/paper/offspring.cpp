#include "paper/offspring.hpp"

#include <array>
#include <cmath>
#include <utility>

namespace mpcta::detail::paper {
namespace {

// Y takes two neighbouring values: `fewer` with the chance `low`, else one more.
struct Children {
  int fewer;
  double low;
};

Children children_of(int size) {
  return size == 2 ? Children{0, 0.5} : Children{1, std::ldexp(size + 1.0, 1 - size)};
}

// Sums weight times convolution over all partitions, depth first. Partitions that begin with the
// same parts share the convolutions with those parts, and no running sum grows long.
class PartitionWalk {
 public:
  PartitionWalk() {
    for (int size = 2; size <= most_partitions; ++size) {
      weight_[size] = (size == 2 ? 1 : weight_[size - 1]) / size;
      low_[size] = children_of(size).low;
    }
  }

  // Over every way to finish a partition with `parts` parts that hold `balls`, after `repeats`
  // parts of the size `least`. Entry y is for y collided children. The next call overwrites it.
  const double* sum(int balls, int parts, int least, int repeats) {
    double* total = sums_[parts].data();
    std::fill_n(total, 2 * parts + 1, 0.0);
    for (int part = parts == 1 ? balls : least; part * parts <= balls; ++part) {
      const int count = part == least ? repeats + 1 : 1;
      const double weight = count == 1 ? weight_[part] : weight_[part] / count;
      const double low = weight * low_[part], high = weight - low;
      const double* rest = parts == 1 ? &nothing_ : sum(balls - part, parts - 1, part, count);
      // From the first part above 2 on, each part has at least one collided child.
      double* to = part == 2 ? total : total + 1;
      for (int y = part == 2 ? 0 : parts - 1; y <= 2 * parts - 2; ++y) {
        to[y] += low * rest[y];
        to[y + 1] += high * rest[y];
      }
    }
    return total;
  }

 private:
  using BySize = std::array<double, most_partitions + 1>;
  BySize weight_{};  // 1 / size!
  BySize low_{};
  std::array<BySize, most_partitions / 2 + 1> sums_{};
  double nothing_ = 1;
};

// Every contender is counted with this weight, which keeps all terms within a double's range.
constexpr double tilt = 8;

// frames[c][s] counts the patterns of that many frames with c collided children and s successes.
// One frame of a collision has the patterns F(c, s) = c^2 + 2 c s + 2 c + s^2.
Band frame_patterns(int frames) {
  Band patterns{0, {{0, {1}}}};
  for (int frame = 0; frame < frames; ++frame) {
    Band next;
    next.cover(0, patterns.end() + 2);
    for (int c = 0; c < patterns.end(); ++c) {
      add(next[c + 1], patterns[c], 2);
      add(next[c + 1], patterns[c], 2 * tilt, 1);
      add(next[c + 2], patterns[c]);
      add(next[c], patterns[c], tilt * tilt, 2);
    }
    patterns = std::move(next);
  }
  return patterns;
}

}  // namespace

Strip child_collisions(int size) {
  const Children children = children_of(size);
  return {children.fewer, {children.low, 1 - children.low}};
}

Strip offspring_of_partition(const Partition& partition) {
  Strip law{0, {1}};
  for (const int part : partition) {
    const Strip children = child_collisions(part);
    Strip next;
    for (int y = children.first; y < children.end(); ++y) add(next, law, children[y], y);
    law = std::move(next);
  }
  return law;
}

Strip offspring_by_partitions(int collided, const PsiColumn& column) {
  const int x = column.collisions();
  if (x == 0) return {0, {1}};
  Scaled scale = 1 / column[collided];  // Becomes k! / Psi^k_{x,x}.
  for (int factor = 2; factor <= x; ++factor) scale = scale * factor;

  PartitionWalk walk;
  const double* sum = walk.sum(collided, x, 2, 0);
  Strip law;
  for (int y = 0; y <= 2 * x; ++y) law.values.push_back((scale * sum[y]).value());
  trim(law, 0);
  return law;
}

// With B(k, x) = x! Psi^k_{x,x} / k!,
//   P(x' | x, k) = sum over s of [c^x' s^s] F^x B(k - s, x') / (2^k B(k, x)).
Band offspring_in_closed_form(int contenders, int collisions,
                              const std::vector<PsiColumn>& columns) {
  if (collisions == 0) return {0, {{0, {1}}}};
  std::vector<double> tilts{1};
  while (static_cast<int>(tilts.size()) <= contenders) tilts.push_back(tilts.back() * tilt);
  const auto tilted = [&](int k, int x) { return (columns[x][k] * tilts[k]).value(); };

  const Band patterns = frame_patterns(collisions);
  Band laws;
  laws.cover(2 * collisions, contenders + 1);
  for (int next = 0; next < patterns.end() && 2 * next <= contenders; ++next) {
    Strip collided{2 * next, {}}, ways;  // Both by the number of contenders.
    for (int k = 2 * next; k <= contenders; ++k) collided.values.push_back(tilted(k, next));
    for (int s = patterns[next].first; s < patterns[next].end(); ++s) {
      collided.values.resize(std::max(0, contenders + 1 - s - collided.first));
      add(ways, collided, patterns[next][s], s);
    }
    for (int k = ways.first; k < ways.end(); ++k) {
      if (ways[k] > 0) laws[k].at(next) = ways[k];
    }
  }
  for (int k = laws.first; k < laws.end(); ++k) {
    const double all = std::ldexp(tilted(k, collisions), k);
    for (double& ways : laws[k].values) ways /= all;
  }
  return laws;
}

}  // namespace mpcta::detail::paper
