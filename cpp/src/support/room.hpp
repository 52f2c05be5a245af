// Buffers only ever grow, so that a worker soon stops allocating.
#pragma once

#include <cstddef>
#include <vector>

namespace mpcta::detail {

/// The start of `buffer`, which then holds at least `size` values.
template <class Value>
Value* room(std::vector<Value>& buffer, std::size_t size) {
  if (buffer.size() < size) buffer.resize(size + size / 16);
  return buffer.data();
}

}  // namespace mpcta::detail
