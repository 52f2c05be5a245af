// One thread's account of what happened. A unit is a run, or an independent stretch of a stream.
#pragma once

#include <algorithm>
#include <exception>
#include <vector>

#include <mpcta/traffic.hpp>

#include "simulate/tally.hpp"
#include "traffic/simulate/feed.hpp"
#include "traffic/simulate/fours.hpp"

namespace mpcta::detail::traffic {

using simulation::Tally;
using simulation::Word;

/// One word, so that it moves as one. Both halves wrap round, which leaves differences right.
class Contender {
 public:
  Contender() = default;
  Contender(Word ready, Count attempts) : word_(Word{attempts} << 32 | static_cast<Count>(ready)) {}

  Count delay(Word now) const { return static_cast<Count>(now - word_); }
  /// In a tree, those of the node that it ends in are to be added.
  Count attempts() const { return static_cast<Count>(word_ >> 32); }
  Contender sent_again() const {
    Contender next;
    next.word_ = word_ + (Word{1} << 32);
    return next;
  }

 private:
  Word word_ = 0;
};

/// The limits that no description of traffic shows.
enum class Overrun : std::uint8_t { slots, held, stalled, growing, critical };

/// Thrown where traffic passes one, and worded by `refuse_overrun`.
struct Overran : std::exception {
  explicit Overran(Overrun passed) : overrun(passed) {}
  Overrun overrun;
};

/// The values that one unit adds to a law.
class Values {
 public:
  void add(Count value) {
    if (value > top_) raise(value);
    ++counts_[value];
  }
  /// Moves them, which are `total` in all, to `tally`.
  void close(Word total, Tally& tally, Job& job);

 private:
  void raise(Count value);

  std::vector<Count> counts_ = std::vector<Count>(64);
  Count top_ = 0;
};

struct alignas(128) Book {
  /// `timed` is for a burst or a record.
  Book(bool timed, Job& job);

  /// Starts a run of so many `devices`, or a stretch of a stream.
  void open(Word devices = ~Word{0});
  /// Adds the open unit to the sums.
  void close();

  /// `size` contenders end in slot `now`, in a node whose contenders have been `sent` so often.
  void succeed(const Contender* contenders, std::size_t size, Count sent, Word now) {
    in_fours(
        size, [&](std::size_t index) { return contenders[index].delay(now); },
        [&](std::size_t /*index*/, Count delay) { delays_.add(delay); });
    leave(contenders, size, sent, now);
    if (timed_) successes[now] += static_cast<double>(size);
  }
  void give_up(const Contender* contenders, std::size_t size, Count sent, Word now) {
    unit_lost_ += size;
    leave(contenders, size, sent, now);
  }
  void end_tree(Word length) {
    if (timed_) return;
    lengths_.add(static_cast<Count>(length - 1));
    ++unit_trees_;
  }
  /// Makes room in `changes` and `successes`.
  void reach(Word slot);

  /// Work is counted in slots, nodes and transmissions, each of which takes about as long.
  void spend(Word amount) {
    work += amount;
    if (work >= next_poll_) poll();
  }
  /// Work spent on contenders that failed, of which there may be only so much for each that ends.
  void struggle(Word amount) { struggle_ += amount; }

  bool finished() const { return left_ == 0; }
  Word unit_contenders() const { return unit_contenders_; }

  simulation::Ledger ledger{Tally(true), Tally(true), {}, {}};
  Tally lengths{true};                     ///< Of a stream's trees, less 1.
  std::vector<double> changes, successes;  ///< Of the backlog, by slot. Whole numbers, so exact.
  Word sent_nodes = 0, successful_nodes = 0, collided_nodes = 0;
  Word slots = 0, work = 0;

 private:
  void leave(const Contender* contenders, std::size_t size, Count sent, Word now) {
    in_fours(
        size, [&](std::size_t index) { return contenders[index].attempts() + sent; },
        [&](std::size_t /*index*/, Count attempts) { retries_.add(attempts - 1); });
    unit_contenders_ += size;
    left_ -= size;
    if (!timed_) return;
    if (now >= changes.size()) reach(now);
    changes[now] -= static_cast<double>(size);
  }
  void poll();

  bool timed_;
  Job* job_;
  Values delays_, retries_, lengths_;
  Word unit_contenders_ = 0, unit_lost_ = 0, unit_trees_ = 0;
  Word left_ = 0, left_at_poll_ = 0, next_poll_ = 0, struggle_ = 0;
};

/// All that a step needs besides its own state.
struct World {
  Random& random;
  Feed& feed;
  Book& book;
};

/// Fills in the delay, attempts, outage, length and nodes of `simulation`'s runs.
void estimate_from(std::vector<Book>& books, Simulation& simulation, Job& job);

}  // namespace mpcta::detail::traffic
