// Multichannel ALOHA, slot by slot.
#pragma once

#include <vector>

#include <mpcta/traffic.hpp>

#include "traffic/simulate/book.hpp"
#include "traffic/simulate/rules.hpp"

namespace mpcta::detail::traffic {

/// It counts only the nodes that somebody sent in, so a slot costs the same on any channels.
class AlohaCell {
 public:
  AlohaCell(const Rules& rules, const Aloha& aloha);

  /// Sends one slot.
  void step(World& world);
  /// Goes back to slot 0, once nobody is left.
  void restart() { now_ = 0; }

  Word now() const { return now_; }
  /// The backlog. The future depends on more than that, unless it is 0.
  Word state() const { return backlog_; }

 private:
  using List = std::vector<Contender>;

  void hold_back(List& due, Random& random);
  Count choose_channels(std::size_t senders, Random& random);
  void send(List& senders, World& world);

  const Rules* rules_;
  Count backoff_;
  Event barring_;
  Word mask_ = 1, now_ = 0, backlog_ = 0;
  // Who is due in each of a ring of slots; then who succeeds, and who gives up, in this one.
  std::vector<List> lists_;
  std::vector<Count> node_of_, sizes_;
  std::vector<Count> turns_;  // By node: how many of its senders come before the captured one.
};

}  // namespace mpcta::detail::traffic
