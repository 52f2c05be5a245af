#include "simulate/stepper/score.hpp"

#include <algorithm>
#include <cstring>

#include "model/node_outcomes.hpp"
#include "model/traffic_limits.hpp"
#include "simulate/random/portable_math.hpp"

namespace mpcta::detail::simulation {
namespace {

// These two are exact at whole powers and linear between them, which is near enough for a score.
double rough_exp2(double power) {
  const auto bits = static_cast<std::int64_t>((std::max(power, -1000.0) + 1023) * 0x1p52);
  double value = 0;
  std::memcpy(&value, &bits, sizeof value);
  return value;
}

double rough_log2(double value) {
  std::int64_t bits = 0;
  std::memcpy(&bits, &value, sizeof bits);
  return static_cast<double>(bits) * 0x1p-52 - 1023;
}

}  // namespace

double MeanTrees::length(double contenders) const {
  const std::size_t last = lengths.size() - 1;
  // Past the last, the line rests on two lengths far apart, since each has an error.
  const bool is_past = contenders >= static_cast<double>(last);
  const std::size_t from = is_past ? last / 4 : static_cast<std::size_t>(contenders);
  const std::size_t to = is_past ? last : from + 1;
  return lengths[from] + (contenders - static_cast<double>(from)) * (lengths[to] - lengths[from]) /
                             static_cast<double>(to - from);
}

Score::Score(const Cell& cell, const MeanTrees& means, Law law)
    : cell_(cell), means_(means), law_(law) {
  const Receiver& receiver = cell.tree.receiver;
  double entropy = 0, together = 0;
  for (const double chance : child_chances(cell.tree)) {
    entropy -= chance * portable_log(chance);
    together += portable_exp(std::max((cell.capacity + 1) * portable_log(chance), -600.0));
  }
  const double branching = cell.branching, channels = static_cast<double>(cell.channels);
  per_contender_ = (receiver.cancellation ? branching - 1 : branching) / entropy / cell.capacity;
  per_node_ = 1 / (branching - 1);
  // Under free access, those who come meanwhile go first.
  const double joining = cell.has_free_access ? cell.arrivals.rate() * per_contender_ : 0;
  node_slots_ = 1 / channels / std::max(1 - joining, 0.05);

  constexpr double aloha_failure = 1.0 / 3, least_level_slots = 0.25;
  const double error = receiver.error_factor == 1 ? receiver.packet_error : 0;
  const double outlasts = std::max(cell.is_aloha ? aloha_failure : together, error);
  level_bits_ = -portable_log(std::clamp(outlasts, 0x1p-8, 0.999)) / log_2;
  const double unused = std::max(1 - branching / channels, 0.0);
  level_slots_ = cell.is_aloha ? mean_wait(cell.aloha, cell.tree)
                               : std::max(static_cast<double>(cell.feedback_delay) + unused,
                                          least_level_slots);
  if (!cell.is_aloha) table_nodes();
}

// It takes the split to be uniform, and then scales the last row to the true split.
void Score::table_nodes() {
  constexpr Count many_levels = 24;
  const double branching = cell_.branching;
  below_.resize(tabled_levels + 2);
  Row row{};
  for (Count levels = 1; levels <= std::min(many_levels, cell_.max_attempts); ++levels) {
    Row child{};  // Then its mean, as more choose among siblings.
    for (std::size_t size = 0; size < tabled_contenders; ++size) {
      const NodeOutcomes node = node_outcomes(cell_.tree.receiver, static_cast<std::int64_t>(size));
      child[size] = 1 + (node.collision + node.capture) * row[size];
    }
    for (std::size_t size = 0; size < tabled_contenders; ++size) {
      row[size] = branching * child[0];
      for (std::size_t held = 0; held + size + 1 < tabled_contenders; ++held) {
        child[held] += (child[held + 1] - child[held]) / branching;
      }
    }
    below_[std::min<std::size_t>(levels, tabled_levels + 1)] = row;
  }
  const double scale = per_contender_ * cell_.capacity * portable_log(branching) / branching;
  for (double& nodes : below_.back()) nodes *= scale;
  if (cell_.max_attempts > tabled_levels)
    per_contender_ = (below_.back().back() + per_node_ * branching) / (tabled_contenders - 1);
}

// For a collision whose children have this `level`.
const Score::Row& Score::row_of(Count level) const {
  return below_[std::min<std::size_t>(cell_.max_attempts - level, tabled_levels + 1)];
}

double Score::last_nodes(const Row& row, Count contenders) {
  const Count last = tabled_contenders - 1;
  return contenders <= last ? row[contenders]
                            : row[last] + (contenders - last) * (row[last] - row[last - 1]);
}

// No pair outlasts the last level. Many pairs all but surely reach it, so their terms do not add
// up.
void Score::add_pairs(double pairs, Count level, double wait) {
  if (law_ == Law::attempts) return add_term(level, pairs);
  const Count later_levels = cell_.max_attempts - level - 1;
  if (later_levels >= tabled_levels) return add_term(wait / level_slots_, pairs);
  const double power = wait / level_slots_ * level_bits_ +
                       std::min(rough_log2(1 + 3 * pairs), later_levels * level_bits_);
  if (sum_ == 0 || power > top_ + rough_log2(sum_)) top_ = power, sum_ = 1;
}

double Score::mean_nodes(double contenders, double nodes) const {
  return std::max(per_contender_ * contenders - per_node_ * nodes, nodes);
}

// Each term is in proportion to the chance that some collision outlasts a far level or slot.
void Score::add_term(double levels, double weight) {
  const double power = levels * level_bits_;
  if (sum_ == 0) top_ = power;
  const double top = std::max(top_, power);
  sum_ = sum_ * rough_exp2(top_ - top) + weight * rough_exp2(power - top);
  top_ = top;
}

void Score::add_collisions(const Count* sizes, Count count, Count level, double wait) {
  if (count == 0) return;
  const Row& row = row_of(level);
  Word contenders = 0, squares = 0;
  Count lone = 0, twos = 0;
  for (const Count* size = sizes; size != sizes + count; ++size) {
    contenders += *size, squares += Word{*size} * *size;
    lone += Count{*size == 1}, twos += Count{*size == 2};
  }
  if (&row == &below_.back()) {  // From three contenders on, it is all but a straight line.
    nodes_ += lone * row[1] + twos * row[2] +
              mean_nodes(static_cast<double>(contenders - lone - 2 * Word{twos}),
                         static_cast<double>(count - lone - twos) * cell_.branching);
  } else {
    for (Count index = 0; index < count; ++index) nodes_ += last_nodes(row, sizes[index]);
  }
  const double pairs = static_cast<double>(squares) - 0.9 * static_cast<double>(contenders);
  add_pairs((pairs + 0.01) / cell_.branching, level, wait);
  ++size_, array_size_ += count;
}

void Score::add_nodes(Count contenders, Count nodes, Count level, double wait) {
  const double mean = mean_nodes(contenders, nodes);
  // As dense as a collision of so many.
  const auto alike = static_cast<Count>(contenders * Word{cell_.branching} / nodes);
  nodes_ += cell_.max_attempts - level > tabled_levels
                ? mean
                : std::min(mean, nodes * last_nodes(row_of(level), alike) / cell_.branching);
  add_pairs((contenders * (contenders - 0.9) + 0.01) / nodes, level, wait);
  ++size_;
}

void Score::add_waiting(const Waiting& waiting) {
  waiting_ = waiting;
  const auto contenders = static_cast<double>(waiting.end - waiting.first);
  array_size_ += static_cast<std::size_t>(contenders);
  if (law_ != Law::attempts || contenders == 0) return;
  add_term(0, contenders * contenders * std::min(cell_.window / waiting.slots, 1.0) / cell_.roots);
}

// Follows the trees from the one that starts so many slots from `now`, each at its mean length and
// with the mean of those to come. It gives their greatest delay, or length.
double Score::greatest_ahead(double start, Count to_come, Word now) const {
  constexpr int trees_of_newcomers = 3;
  const auto arrivals_by = [&](double slots) {
    if (cell_.is_stream() || to_come == 0) return cell_.arrivals.rate() * slots;
    const std::vector<double>& left = means_.to_come;
    const auto last =
        std::min(static_cast<std::size_t>(now + static_cast<Word>(slots)), left.size() - 1);
    return to_come * (1 - left[last] / left[now]);
  };
  const Count* next = waiting_.first;
  double taken = -waiting_.slots, arrived = 0, greatest = 0;  // Times count from `now`.
  bool grows = false;
  for (int trees = 0; trees < trees_of_newcomers || grows; trees += taken > 0 ? 1 : 0) {
    const double oldest = std::exchange(taken, std::min(taken + cell_.window, start + 1));
    const Count* const first = next;
    next = std::partition_point(first, waiting_.end, [&](Count ready) {
      return -static_cast<double>(static_cast<Count>(now) - ready) < taken;
    });
    const double before = std::exchange(arrived, arrivals_by(std::max(taken, 0.0)));
    const double length = means_.length(static_cast<double>(next - first) + arrived - before);
    const double value = law_ == Law::delay ? start - oldest + length : length;
    grows = cell_.is_timed() && value > greatest + 1;
    greatest = std::max(greatest, value);
    start += length + static_cast<double>(cell_.feedback_delay);
  }
  return greatest;
}

double Score::total(Count to_come, Word now) const {
  constexpr double nothing = -8;  // Below any one term.
  const double levels = (sum_ > 0 ? top_ + rough_log2(sum_) : nothing) / level_bits_;
  if (law_ == Law::attempts) return levels;
  const double slots = nodes_ * node_slots_ + level_slots_ * levels;
  if (law_ == Law::length && cell_.is_timed()) {
    const auto later = static_cast<double>(waiting_.end - waiting_.first + to_come);
    const double work = slots + (cell_.is_aloha ? 0 : per_contender_ * later * node_slots_);
    return to_come == 0 ? work : std::max(work, static_cast<double>(cell_.arrivals.slots() - now));
  }
  if (!waiting_.has_trees) return slots;
  const double left =
      sum_ > 0 ? std::max(slots - waiting_.age, 1.0) + static_cast<double>(cell_.feedback_delay)
               : 0;
  return std::max(slots, greatest_ahead(left, to_come, now));
}

}  // namespace mpcta::detail::simulation
