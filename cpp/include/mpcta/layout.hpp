// Stops the build of a host whose types would not have the layout that the library was built with.
#pragma once

#include <cstddef>
#include <cstdint>

// Only an installed copy has this file. It compares the host's standard library with its own.
#if __has_include(<mpcta/built_with.hpp>)
#include <mpcta/built_with.hpp>
#endif

// A host that builds the library itself may define _GLIBCXX_DEBUG for both. If it does so for only
// one, this tag on the types that hold containers makes the link fail, with the tag as its message.
#if defined(_GLIBCXX_DEBUG) && defined(__GLIBCXX__)
#define MPCTA_LAYOUT [[gnu::abi_tag("needs_mpcta_built_with_GLIBCXX_DEBUG")]]
#else
#define MPCTA_LAYOUT
#endif

namespace mpcta::detail {

struct Padded {
  char first;
  std::int64_t second;
};
static_assert(sizeof(void*) < 8 || offsetof(Padded, second) == 8,
              "mpcta needs the usual alignment: leave out -fpack-struct or #pragma pack");

}  // namespace mpcta::detail
