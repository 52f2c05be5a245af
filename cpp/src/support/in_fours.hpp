// A loop that writes where it has to look up first.
#pragma once

namespace mpcta::detail {

/// Calls `write(index, find(index))` for each index below `size`, but finds four before it writes
/// them. Many processors hold back a load until they know where each earlier store goes.
template <class Size, class Find, class Write>
void in_fours(Size size, const Find& find, const Write& write) {
  Size index = 0;
  for (; index + 4 <= size; index += 4) {
    const auto first = find(index), second = find(index + 1);
    const auto third = find(index + 2), fourth = find(index + 3);
    write(index, first), write(index + 1, second);
    write(index + 2, third), write(index + 3, fourth);
  }
  for (; index < size; ++index) write(index, find(index));
}

}  // namespace mpcta::detail
