#include "simulate/random/bernoulli.hpp"

#include <algorithm>
#include <cmath>

namespace mpcta::detail::simulation {

Bernoulli::Bernoulli(double chance) : chance_(chance) {
  if (chance == 0) return;
  digits_ = static_cast<Word>(std::frexp(chance, &zeros_) * 0x1p64);
  zeros_ = -zeros_;
  any_in_.push_back(chance);
  while (any_in_.size() < 63 && any_in_.back() < 1 - 0x1p-53) {  // Draws have 53 bits.
    any_in_.push_back(any_in_.back() * (2 - any_in_.back()));
  }
}

// Each candidate draws the binary digits of a uniform number, from this `place` on, until one
// differs from the chance's, which tells whether the number is the smaller. That settles half of
// them with each word.
Word Bernoulli::settle(Word candidates, int place, Random& random) const {
  for (; place < zeros_ && candidates != 0; ++place) candidates &= random.next();
  if (candidates == 0) return 0;
  Word kept = 0;
  for (Word digits = digits_ << (place - zeros_); digits != 0 && candidates != 0; digits <<= 1) {
    const Word settled = candidates & random.next();
    kept |= settled & (0 - (digits >> 63));
    candidates ^= settled;
  }
  return kept;
}

Word Bernoulli::among(Word candidates, Random& random) const {
  if (chance_ == 0) return 0;
  return chance_ >= 1 ? candidates : settle(candidates, 0, random);
}

// The first places are drawn for all words together, since nearly every word needs them.
void Bernoulli::fill(Word* words, std::size_t size, Random& random) const {
  constexpr int places = 10;  // They leave a bit unsettled in one word of 16.
  for (; size % lanes != 0 && size % lanes < 3; --size)
    words[size - 1] = settle(~Word{0}, 0, random);
  const Word head = zeros_ < places ? digits_ >> zeros_ : 0;
  for (std::size_t first = 0; first < size; first += lanes) {
    const Word* drawn = random.draw(places);
    Word open[lanes], kept[lanes] = {};
    std::fill_n(open, lanes, ~Word{0});
    for (int place = 0; place < places; ++place, drawn += lanes) {
      const Word digit = 0 - (head << place >> 63);
      for (std::size_t lane = 0; lane < lanes; ++lane) {
        kept[lane] |= open[lane] & drawn[lane] & digit;
        open[lane] &= ~drawn[lane];
      }
    }
    for (std::size_t lane = 0; lane < std::min(lanes, size - first); ++lane) {
      words[first + lane] = kept[lane] | (open[lane] == 0 ? 0 : settle(open[lane], places, random));
    }
  }
}

// Jumps from event to event. The trials before the next are the most whose chance of holding an
// event is below a uniform number, and are found one binary digit at a time.
Word Bernoulli::events_in(Word trials, Random& random) const {
  if (chance_ == 0) return 0;
  if (chance_ >= 1) return trials;
  std::size_t digits = 0;
  while (digits < any_in_.size() && trials >> digits != 0) ++digits;
  for (Word events = 0;; ++events) {
    const double level = random.uniform();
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

void BernoulliTrials::refill(Random& random) {
  is_certain_ ? bits_.fill(~Word{0}) : event_.fill(bits_.data(), words, random);
  used_ = 0;
}

}  // namespace mpcta::detail::simulation
