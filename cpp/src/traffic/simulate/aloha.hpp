// Multichannel ALOHA, slot by slot.
#pragma once

#include <vector>

#include <mpcta/traffic.hpp>

#include "traffic/simulate/book.hpp"
#include "traffic/simulate/rules.hpp"

namespace mpcta::detail::traffic {

/// It hears no more nodes than there are senders, so a slot costs the same on any channels.
class AlohaCell {
 public:
  AlohaCell(const Rules& rules, const Aloha& aloha);

  /// Sends one slot.
  void step(World& world);
  /// Goes back to slot 0, once nobody is left.
  void restart() { now_ = 0; }

  /// Adds so many contenders who have failed, spread evenly over the attempts as in a jam.
  void jam(Word contenders, Random& random);

  /// The backlog, less those who are barred.
  Word retrying() const { return backlog_ - barred_; }
  Word now() const { return now_; }
  /// The backlog. The future depends on more than that, unless it is 0.
  Word state() const { return backlog_; }

 private:
  // Unlike a vector, it can hand out a place now and have it filled later.
  struct List {
    std::vector<Contender> places;
    Count size = 0, room = 0;

    Count take_place() {
      if (size == room) grow(1);
      return size++;
    }
    void add(Contender contender, Count copies);
    void grow(Count more);
  };

  void hold_back(List& due, Random& random);
  Count choose_channels(Count senders, Random& random);
  void hear(Count senders, Count used, World& world);
  void sort(const List& senders, Random& random);

  const Rules* rules_;
  Count backoff_, mask_ = 1;
  Event barring_;
  bool locks_;  // Whether those who collide once do so for ever.
  Word now_ = 0, backlog_ = 0, barred_ = 0;
  // Who is due in each of a ring of slots; then who succeeds, and who gives up, in this one.
  std::vector<List> lists_;
  std::vector<Count> node_of_;  // By sender.
  std::vector<Count> nodes_;    // The size of each; once heard, all ones if its senders succeed.
  std::vector<Count> turns_;    // By node: how many of its senders come before the captured one.
};

}  // namespace mpcta::detail::traffic
