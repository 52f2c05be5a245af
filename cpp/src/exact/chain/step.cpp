// Most laws of S are a dozen values long, so a transition costs what its loop costs to set up.
// The laws are therefore padded to whole vectors, and added up in one table that needs no growing.
#include "exact/chain/step.hpp"

#include <limits>

namespace mpcta::detail {
namespace {

constexpr std::size_t padding = 4;            // The doubles in a vector.
constexpr std::size_t threaded_states = 200;  // Fewer take less time than starting a thread.

struct Source {
  std::size_t start;   // In `Step::masses`.
  std::size_t offset;  // Of its first mass in a row of the table.
  std::size_t length;  // Padded.
  double total;
};

struct Step {
  const std::vector<State>& states;
  const std::vector<Patterns>& children;
  const Patterns& sizes;
  double tiny;
  std::vector<Source> sources = {};
  std::vector<double> masses = {};
  std::int64_t earliest = std::numeric_limits<std::int64_t>::max();
  std::size_t width = 0;  // Of the table, which has a row for each number of contenders.
};

// Adds the transitions of some states to the table, and returns the mass that it skipped.
double add_transitions(const Step& step, std::size_t next, std::size_t start, std::size_t end,
                       double* table) {
  const Series& sizes = step.sizes[next];
  double skipped = 0;
  for (std::size_t index = start; index < end; ++index) {
    const State& state = step.states[index];
    const Patterns& children = step.children[state.collisions];
    if (next >= children.size()) continue;
    const Source source = step.sources[index];
    const double scale = 1 / state.row_total, tiny = step.tiny;
    const double* masses = &step.masses[source.start];
    for_each_target(state.contenders, children[next], sizes, [&](auto left, auto weight) {
      const double chance = weight * scale;
      if (chance * source.total <= tiny) {
        skipped += chance * source.total;
        return;
      }
      double* row =
          table + static_cast<std::size_t>(left - sizes.first) * step.width + source.offset;
      for (std::size_t place = 0; place < source.length; place += padding) {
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

Reached gather(const Step& step, std::size_t next, std::vector<double>& table, Job& job) {
  auto* add = add_transitions;
#ifdef MPCTA_X86_KERNELS
  if (job.kernel() != Kernel::portable) add = add_transitions_avx2;
#endif
  Reached reached{std::vector<Series>(step.sizes[next].masses.size())};
  table.assign(reached.elapsed.size() * step.width, 0);
  constexpr std::size_t between_polls = 1024;
  for (std::size_t start = 0; start < step.states.size(); start += between_polls) {
    if (start > 0) job.advance();
    reached.lost +=
        add(step, next, start, std::min(start + between_polls, step.states.size()), table.data());
  }
  const double* row = table.data();
  for (Series& series : reached.elapsed) {
    const double *first = row, *end = row + step.width;
    while (first != end && *first == 0) ++first;
    while (first != end && end[-1] == 0) --end;
    series = {step.earliest + (first - row), {first, end}};
    reached.lost += series.trim(step.tiny);
    row += step.width;
  }
  return reached;
}

}  // namespace

std::vector<Reached> next_states(const std::vector<State>& states,
                                 const std::vector<Patterns>& children, const Patterns& sizes,
                                 double tiny, Job& job) {
  Step step{states, children, sizes, tiny};
  for (const State& state : states) step.earliest = std::min(step.earliest, state.elapsed.first);
  step.sources.reserve(states.size());
  for (const State& state : states) {
    const std::vector<double>& masses = state.elapsed.masses;
    const Source source{step.masses.size(),
                        static_cast<std::size_t>(state.elapsed.first - step.earliest),
                        (masses.size() + padding - 1) / padding * padding, state.elapsed.total()};
    step.masses.insert(step.masses.end(), masses.begin(), masses.end());
    step.masses.resize(source.start + source.length);
    step.width = std::max(step.width, source.offset + source.length);
    step.sources.push_back(source);
  }

  std::size_t most = 0;  // No state has children with this many collisions.
  for (const Patterns& patterns : children) most = std::max(most, patterns.size());
  std::vector<Reached> reached(std::min(most, sizes.size()));
  std::vector<std::vector<double>> tables(static_cast<std::size_t>(job.threads()));
  job.parallel_for(
      reached.size(),
      [&](std::size_t next, int worker) {
        reached[next] = gather(step, next, tables[worker], job);
      },
      states.size() > threaded_states);
  return reached;
}

}  // namespace mpcta::detail
