// A loop that writes where it has to look up first.
#pragma once

#include <cstddef>

namespace mpcta::detail::traffic {

/// Calls `write(index, find(index))` for each index below `size`, but finds four before it writes
/// them. Many processors hold back a load until they know where each earlier store goes.
template <class Find, class Write>
void in_fours(std::size_t size, const Find& find, const Write& write) {
  std::size_t index = 0;
  for (; index + 4 <= size; index += 4) {
    const auto first = find(index), second = find(index + 1);
    const auto third = find(index + 2), fourth = find(index + 3);
    write(index, first), write(index + 1, second);
    write(index + 2, third), write(index + 3, fourth);
  }
  for (; index < size; ++index) write(index, find(index));
}

/// Adds one to `counts[find(index)]` for each index below `size`.
template <class Number, class Find>
void count_each(std::size_t size, Number* counts, const Find& find) {
  in_fours(size, find, [counts](std::size_t /*index*/, auto found) { ++counts[found]; });
}

}  // namespace mpcta::detail::traffic
