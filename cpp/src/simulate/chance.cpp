#include "simulate/chance.hpp"

#include <cmath>

namespace mpcta::detail::simulation {

Chance::Chance(double chance) : chance_(chance) {
  if (chance == 0) return;
  digits_ = static_cast<Word>(std::frexp(chance, &zeros_) * 0x1p64);
  zeros_ = -zeros_;
  for (double any = chance; any < 1 && any_in_.size() < 63; any *= 2 - any) {
    any_in_.push_back(any);
    if (any > 1 - 0x1p-53) break;
  }
}

// Each candidate draws the binary digits of a uniform number until one differs from the chance's,
// which tells whether the number is the smaller. That settles half of them with each word.
Word Chance::among(Word candidates, Random& random) const {
  if (chance_ == 0) return 0;
  if (chance_ >= 1) return candidates;
  for (int zero = 0; zero < zeros_ && candidates != 0; ++zero) candidates &= random.next();
  Word kept = 0;
  for (Word digits = digits_; digits != 0 && candidates != 0; digits <<= 1) {
    const Word settled = candidates & random.next();
    kept |= settled & (0 - (digits >> 63));
    candidates ^= settled;
  }
  return kept;
}

// Jumps from event to event. The trials before the next are the most whose chance of holding an
// event is below a uniform number, and are found one binary digit at a time.
Word Chance::events_in(Word trials, Random& random) const {
  if (chance_ == 0) return 0;
  if (chance_ >= 1) return trials;
  std::size_t digits = 0;
  while (digits < any_in_.size() && trials >> digits != 0) ++digits;
  for (Word events = 0;; ++events) {
    const double level = static_cast<double>(random.next() >> 11) * 0x1p-53;
    Word gap = 0;
    double any = 0;
    for (std::size_t digit = digits; digit-- > 0;) {
      const double further = any + any_in_[digit] * (1 - any);
      if (further <= level) any = further, gap += Word{1} << digit;
    }
    if (gap >= trials) return events;
    trials -= gap + 1;
  }
}

}  // namespace mpcta::detail::simulation
