#include "simulate/vector/receiver.hpp"

#include <algorithm>
#include <array>
#include <type_traits>

#include "simulate/vector/kernels/bits.hpp"
#include "simulate/vector/splitter.hpp"

namespace mpcta::detail::simulation {
namespace {

// `Routines::mark` and `Routines::pack`, for nodes of either size.
void mark(const Routines& routines, const Byte* nodes, std::size_t size, Count capacity,
          const Level& part) {
  routines.mark(nodes, groups_for(size), static_cast<Byte>(capacity), part.successes,
                part.collisions);
}
void mark(const Routines& /*routines*/, const Count* nodes, std::size_t size, Count capacity,
          const Level& part) {
  for (std::size_t first = 0; first < size; first += group) {
    Word within = 0, beyond = 0;
    for (std::size_t node = std::min(first + group, size); node-- > first;) {
      within = 2 * within + Word{nodes[node] - 1 < capacity};
      beyond = 2 * beyond + Word{nodes[node] > capacity};
    }
    part.successes[first / group] = within;
    part.collisions[first / group] = beyond;
  }
}

std::size_t pack(const Routines& routines, const Byte* nodes, std::size_t size, const Word* chosen,
                 Byte* kept) {
  return routines.pack(nodes, groups_for(size), chosen, kept);
}
std::size_t pack(const Routines& /*routines*/, const Count* nodes, std::size_t size,
                 const Word* chosen, Count* kept) {
  std::size_t end = 0;
  for (std::size_t first = 0; first < size; first += group) {
    for_each_one(chosen[first / group], [&](Word node) { kept[end++] = nodes[first + node]; });
  }
  return end;
}

}  // namespace

BitReceiver::BitReceiver(const Tree& tree, const Routines& routines)
    : routines_(routines),
      branching_(static_cast<Count>(tree.branching)),
      capacity_(static_cast<Count>(tree.receiver.capacity)),
      packet_error_(tree.receiver.packet_error),
      false_alarm_(tree.receiver.false_alarm),
      capture_(tree.receiver.capture),
      skip_(tree.skip && !tree.receiver.cancellation),  // Cancellation leaves that child out too.
      cancellation_(tree.receiver.cancellation),
      succeed_singly_(succeed_singly(tree)),
      errs_(!packet_error_.is_zero() || !false_alarm_.is_zero() || !capture_.is_zero()) {}

// From what a perfect receiver hears to what this one does, of the nodes that are sent.
BitReceiver::OutcomeBits BitReceiver::apply_errors(OutcomeBits truth, Word sent,
                                                   Random& random) const {
  const Word lost = packet_error_.among(truth.successes & sent, random);
  const Word alarms = false_alarm_.among(~(truth.successes | truth.collisions) & sent, random);
  const Word captured = capture_.among(truth.collisions & sent, random);
  return {(truth.successes ^ lost) | captured, truth.collisions | lost | alarms};
}

// Adds `unsent` to each child that takes no slot. Skipping leaves out the last child after idle
// siblings. Cancellation always does, and also the children whose frame has few enough contenders
// from there on.
template <class Size, class Branching>
void BitReceiver::infer(const Size* nodes, std::size_t size, Branching branching,
                        Byte* decoded) const {
  const Word last = branching - 1;
  const Count capacity = capacity_;
  for (std::size_t first = 0, end = skip_ ? size : 0; first < end; first += branching) {
    Size earlier = 0;
    for (Word child = 0; child < last; ++child) earlier |= nodes[first + child];
    decoded[first + last] = earlier == 0 ? unsent : decoded[first + last];  // Nobody succeeds.
  }
  for (std::size_t first = 0, end = cancellation_ ? size : 0; first < end; first += branching) {
    decoded[first + last] += unsent;
    Count later = nodes[first + last];
    for (Word child = last - 1; child > 0; --child) {
      later += nodes[first + child];
      decoded[first + child] += later <= capacity ? unsent : 0;
    }
  }
}

// Applies every rule beyond the capacity. Returns what the bits alone would count in excess.
template <class Size>
NodeTotals BitReceiver::amend(Size* nodes, std::size_t size, bool are_roots, const Level& part,
                              Random& random) const {
  std::array<Word, piece / group> unsent_bits{}, unused;
  if ((skip_ || cancellation_) && !are_roots) {
    with_branching(branching_,
                   [&](auto branching) { infer(nodes, size, branching, part.decoded); });
    std::fill_n(part.decoded + size, group, 0);
    routines_.mark(part.decoded, groups_for(size), unsent - 1, unused.data(), unsent_bits.data());
  }
  NodeTotals excess;
  for (std::size_t index = 0, first = 0; first < size; ++index, first += group) {
    const Word left_out = unsent_bits[index];
    const Word sent = (~Word{0} >> (group - std::min(group, size - first))) ^ left_out;
    const OutcomeBits truth{part.successes[index], part.collisions[index]};
    auto [successes, collisions] = errs_ ? apply_errors(truth, sent, random) : truth;
    if (skip_) successes &= sent, collisions |= left_out;  // Split, however few it holds.
    part.successes[index] = successes;
    part.collisions[index] = collisions;

    for_each_one(successes & collisions, [&](Word node) { --nodes[first + node]; });
    if (part.decoded != nullptr) {
      Byte* const decoded = part.decoded + first;
      for_each_one((successes ^ truth.successes) & sent, [decoded, heard = successes](Word node) {
        decoded[node] = static_cast<Byte>(heard >> node & 1);
      });
    }
    excess.sent += ones(left_out);
    excess.successful += ones(successes & (collisions | left_out));
    excess.collided += ones(collisions & left_out);
  }
  return excess;
}

template <class Size>
std::size_t BitReceiver::hear(Size* nodes, std::size_t size, bool are_roots, const Level& level,
                              Word first, Random& random, Size* collided,
                              NodeTotals& node_totals) const {
  Level part{level.successes + first / group, level.collisions + first / group, nullptr, size, 0};
  const auto counted = [&](const NodeTotals& excess, std::size_t collisions) {
    node_totals.sent += size - excess.sent;
    if (!succeed_singly_)
      node_totals.successful += routines_.count(part.successes, 0, size) - excess.successful;
    node_totals.collided += collisions - excess.collided;
    return collisions;
  };
  if constexpr (std::is_same_v<Size, Byte>) {
    if (!errs_ && level.decoded == nullptr) {  // A perfect receiver has nothing to amend.
      return counted(
          {}, routines_.sift(nodes, groups_for(size), part.successes, part.collisions, collided));
    }
  }
  mark(routines_, nodes, size, capacity_, part);
  if (level.decoded != nullptr) {
    part.decoded = level.decoded + first;
    std::transform(nodes, nodes + size, part.decoded,
                   [most = static_cast<Size>(capacity_)](Size node) {
                     return static_cast<Byte>(node <= most ? node : 0);
                   });
  }
  NodeTotals excess;
  if (errs_ || skip_ || cancellation_) excess = amend(nodes, size, are_roots, part, random);
  return counted(excess, pack(routines_, nodes, size, part.collisions, collided));
}

template std::size_t BitReceiver::hear(Byte*, std::size_t, bool, const Level&, Word, Random&, Byte*,
                                       NodeTotals&) const;
template std::size_t BitReceiver::hear(Count*, std::size_t, bool, const Level&, Word, Random&,
                                       Count*, NodeTotals&) const;

}  // namespace mpcta::detail::simulation
