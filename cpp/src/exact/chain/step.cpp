// Most laws of S are a dozen values long, so a transition costs what its loop costs to set up.
// The laws are therefore padded to whole vectors, and added up in one table that needs no growing.
#include "exact/chain/step.hpp"

#include <limits>
#include <numeric>

namespace mpcta::detail {
namespace {

constexpr std::size_t padding = States::padding;

std::size_t padded(std::size_t length) { return (length + padding - 1) / padding * padding; }

struct Step {
  const States& states;
  const std::vector<Patterns>& children;
  const Patterns& sizes;
  double tiny;
  std::int64_t earliest = std::numeric_limits<std::int64_t>::max();
  std::size_t width = 0;  // Of the table, which has a row for each number of contenders.
};

// Adds the transitions of some states to the table, and returns the mass that it skipped.
double add_transitions(const Step& step, std::size_t next, std::size_t start, std::size_t end,
                       double* table) {
  const Series& sizes = step.sizes[next];
  double skipped = 0;
  for (std::size_t index = start; index < end; ++index) {
    const State& state = step.states.list[index];
    const Patterns& children = step.children[state.collisions];
    if (next >= children.size()) continue;
    const double scale = state.scale, tiny = step.tiny, total = scale * state.total;
    const double* masses = &step.states.masses[state.start];
    const std::size_t length = padded(state.length), width = step.width;
    double* const rows = table + (state.first - step.earliest);
    for_each_target(state.contenders, children[next], sizes, [&](auto left, auto weight) {
      if (weight * total <= tiny) {
        skipped += weight * total;
        return;
      }
      const double chance = weight * scale;
      double* row = rows + static_cast<std::size_t>(left - sizes.first) * width;
      for (std::size_t place = 0; place < length; place += padding) {
        double sums[padding];
        for (std::size_t lane = 0; lane < padding; ++lane)
          sums[lane] = row[place + lane] + chance * masses[place + lane];
        for (std::size_t lane = 0; lane < padding; ++lane) row[place + lane] = sums[lane];
      }
    });
  }
  return skipped;
}

#ifdef MPCTA_X86_KERNELS
// The same loops, inlined whole. Nothing is fused, so the bits are the same too.
[[gnu::target("avx2"), gnu::flatten]] double add_transitions_avx2(const Step& step,
                                                                  std::size_t next,
                                                                  std::size_t start,
                                                                  std::size_t end, double* table) {
  return add_transitions(step, next, start, end, table);
}
#endif

States gather(const Step& step, std::size_t next, std::vector<double>& table, Job& job) {
  auto* add = add_transitions;
#ifdef MPCTA_X86_KERNELS
  if (job.kernel() != Kernel::portable) add = add_transitions_avx2;
#endif
  const Series& sizes = step.sizes[next];
  const std::size_t count = step.states.list.size();
  States reached;
  table.assign(sizes.masses.size() * step.width, 0);
  constexpr std::size_t between_polls = 1024;
  for (std::size_t start = 0; start < count; start += between_polls) {
    if (start > 0) job.advance();
    reached.lost += add(step, next, start, std::min(start + between_polls, count), table.data());
  }
  reached.list.reserve(sizes.masses.size()), reached.masses.reserve(table.size());
  const double* row = table.data();
  for (std::int64_t left = sizes.first; left < sizes.end(); ++left, row += step.width) {
    const double *first = row, *end = row + step.width;
    double above = 0, below = 0;
    while (first != end && above + end[-1] <= step.tiny) above += *--end;
    while (first != end && below + *first <= step.tiny) below += *first++;
    reached.lost += above + below;
    if (first != end) reached.add(next, left, step.earliest + (first - row), first, end);
  }
  return reached;
}

}  // namespace

void States::add(std::size_t collisions, std::int64_t contenders, std::int64_t first,
                 const double* begin, const double* end) {
  const auto length = static_cast<std::size_t>(end - begin), start = masses.size();
  list.push_back({collisions, contenders, first, start, length, std::accumulate(begin, end, 0.0)});
  masses.insert(masses.end(), begin, end);
  masses.resize(start + padded(length));
}

void States::add_to(Series& sum, const State& state, double factor) const {
  double* const target = sum.cover(state.first, static_cast<std::int64_t>(state.length));
  for (std::size_t index = 0; index < state.length; ++index)
    target[index] += factor * masses[state.start + index];
}

States next_states(const States& states, const std::vector<Patterns>& children,
                   const Patterns& sizes, double tiny, Job& job) {
  Step step{states, children, sizes, tiny};
  for (const State& state : states.list) step.earliest = std::min(step.earliest, state.first);
  std::size_t most = 0;  // No state has children with this many collisions.
  for (const State& state : states.list) {
    const auto offset = static_cast<std::size_t>(state.first - step.earliest);
    step.width = std::max(step.width, offset + padded(state.length));
    most = std::max(most, children[state.collisions].size());
  }

  std::vector<States> parts(std::min(most, sizes.size()));
  std::vector<std::vector<double>> tables(static_cast<std::size_t>(job.threads()));
  job.parallel_for(
      parts.size(),
      [&](std::size_t next, int worker) { parts[next] = gather(step, next, tables[worker], job); },
      states.list.size() > States::worth_threads);

  States all;
  all.list.reserve(2 * states.list.size()), all.masses.reserve(2 * states.masses.size());
  for (const States& part : parts) {
    for (State state : part.list) state.start += all.masses.size(), all.list.push_back(state);
    all.masses.insert(all.masses.end(), part.masses.begin(), part.masses.end());
    all.lost += part.lost;
  }
  return all;
}

}  // namespace mpcta::detail
