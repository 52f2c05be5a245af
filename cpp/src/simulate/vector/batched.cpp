// The recorder's part in sending small trees together (docs/methods/simulation.md, "Sending"). It
// enters the same sums as it would tree by tree.
#include <algorithm>

#include "simulate/vector/recorder.hpp"
#include "support/room.hpp"

namespace mpcta::detail::simulation {

// Each tree's history gets a row of one width. Returns false, with nothing entered, if the trees
// are too large for that, or one does not fit its row.
bool Recorder::record_batched(const Forest& forest, RunSums& run_sums, Word& all_successes) {
  const std::vector<Roots>& roots = forest.roots();
  const Word trees = roots.size(), depth = walk_.depth, channels = walk_.channels;
  constexpr Word fewest_trees = 8;  // With fewer, the loop over them is as hard to guess.
  if (trees < fewest_trees) return false;
  // Twice the mean nodes, and for each level a slot, its wait and two frames. Zeros follow, for the
  // tally.
  const Word level_bits = (1 + walk_.wait) * channels;
  const Word most_bits =
      2 * forest.nodes() / trees + depth * (level_bits + 2 * walk_.branching) + 8 * channels;
  const Word width = most_bits / 8 + 2 * sizeof(Word);

  Row* const rows = room(rows_, trees);
  Row** const going = room(going_, trees);
  Batch retries;
  std::size_t collided = 0;
  for (Word tree = 0; tree < trees; ++tree) {
    const Roots& one = roots[tree];
    rows[tree] = {8 * width * tree, one.contenders, one.contenders - one.successes, one.collisions,
                  0};
    going[collided] = rows + tree;
    collided += std::size_t{one.collisions != 0};
    retries.open(one.contenders);
  }
  if (retries.totals * most_bits >= Batch::most_sum) return false;

  Walk walk = walk_;  // A history that overruns its row still ends within the buffer.
  walk.slot_bits = room(row_bits_, width * trees + (forest.nodes() + depth * level_bits) / 8);
  std::fill_n(walk.slot_bits, width * trees, 0);
  Word* const sums = room(level_sums_, 3 * depth + 1);
  routines_.batched(
      walk, going, collided,
      {sums, sums + depth, run_sums.retries.totals_vary() ? sums + 2 * depth : nullptr});

  Batch delay;
  Word longest = 0;
  for (Word tree = 0; tree < trees; ++tree) {
    Row& row = rows[tree];
    longest = std::max(longest, row.end -= 8 * width * tree);
    delay.open(row.contenders - row.left);
    retries.close(row.retries, row.contenders);
  }
  if (longest > most_bits) return false;

  const Columns by_level = run_sums.retries.open(depth, retries);
  for (Word level = 0; level < depth; ++level) {
    by_level.tails[level] += sums[level];
    by_level.squares[level] += sums[depth + level];
    if (by_level.products != nullptr) by_level.products[level] += sums[2 * depth + level];
  }
  run_sums.retries.close(retries);

  const Columns by_slot = run_sums.delay.open(longest / channels, delay);
  const Word inverse = 0xffffffff / channels + 1;  // Divides any multiple of the channels.
  for (Word tree = 0; tree < trees; ++tree) {
    const Row& row = rows[tree];
    const Word slots = row.end * inverse >> 32, successes = row.contenders - row.left;
    const Word late = successes - roots[tree].successes;
    delay.close(
        routines_.tally(walk.slot_bits + width * tree, slots, channels, late, successes, by_slot),
        successes);
    run_sums.length.add(slots + 1);
    if (row.left > 0) run_sums.outage.add(row.left, row.contenders);
  }
  run_sums.delay.close(delay);
  all_successes = delay.totals;
  return true;
}

}  // namespace mpcta::detail::simulation
