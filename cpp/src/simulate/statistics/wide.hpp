// Unsigned integers of several words, for sums that must be exact.
#pragma once

#include <array>
#include <cstddef>

#include "simulate/vector/kernels/routines.hpp"

namespace mpcta::detail::simulation {

template <std::size_t Size>
struct Wide {
  std::array<Word, Size> words{};  ///< The least significant first.

  /// Adds `value * 2^(64 * place)`.
  void add(Word value, std::size_t place = 0) {
    for (; place < Size; ++place, value = 1) {
      words[place] += value;
      if (words[place] >= value) return;
    }
  }

  void add_product(Word left, Word right) {
    if (((left | right) >> 32) == 0) return add(left * right);
    const Word left_low = left & 0xffffffff, right_low = right & 0xffffffff;
    add(left_low * right_low);
    for (const Word middle : {left_low * (right >> 32), (left >> 32) * right_low}) {
      add(middle << 32);
      add(middle >> 32, 1);
    }
    add((left >> 32) * (right >> 32), 1);
  }

  Wide& operator+=(const Wide& other) {
    for (std::size_t place = 0; place < Size; ++place) add(other.words[place], place);
    return *this;
  }

  /// `other` must not be the larger.
  Wide operator-(const Wide& other) const {
    Wide difference;
    Word borrow = 0;
    for (std::size_t place = 0; place < Size; ++place) {
      const Word step = words[place] - other.words[place];
      difference.words[place] = step - borrow;
      borrow = Word{words[place] < other.words[place]} | Word{step < borrow};
    }
    return difference;
  }

  double value() const {
    double sum = 0;
    for (std::size_t place = Size; place-- > 0;) {
      sum = sum * 0x1p64 + static_cast<double>(words[place]);
    }
    return sum;
  }
};

}  // namespace mpcta::detail::simulation
