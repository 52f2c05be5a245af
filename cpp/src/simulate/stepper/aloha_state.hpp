// Multichannel ALOHA.
//
// Senders choose their channels alike. So a slot first counts the senders on each channel, and then
// draws which of them succeed.
#pragma once

#include <vector>

#include "simulate/stepper/context.hpp"
#include "simulate/stepper/score.hpp"

namespace mpcta::detail::simulation {

class AlohaState {
 public:
  explicit AlohaState(const Cell& cell);

  bool is_idle() const { return waiting_ == 0; }
  static bool has_tree() { return false; }
  void send_slot(Count newcomers, Word now, Context& context);
  void add_to(Score& score, Word now, const Cell& cell) const;

  /// Adds so many who have failed before slot 0, spread evenly over the attempts as in a jam.
  void jam(Count contenders, Context& context);

 private:
  struct Contender {
    Count ready;     // It wraps round, which leaves a delay right.
    Count attempts;  // So far.
  };

  Fifo<Contender>& due_in(Word slot) { return calendar_[slot & (calendar_.size() - 1)]; }
  void hold_back(Word now, Context& context);
  static void choose(Contender* due, Count pool, Count size, Random& random);
  void succeed(Contender* first, Count size, Word now, Context& context);
  void hear(Count* nodes, Count used, Word now, Context& context);
  Count back_off(const Contender* failed, Count size, Word now, Context& context);
  void retry(Word now, Context& context);

  std::vector<Fifo<Contender>> calendar_;  // Who is due in each of a ring of slots.
  Word waiting_ = 0;
};

}  // namespace mpcta::detail::simulation
