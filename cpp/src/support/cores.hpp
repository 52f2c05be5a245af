// The CPU quota behind `available_cores`. See docs/reference/platforms.md.
#pragma once

#include <optional>
#include <string>

namespace mpcta::detail {

constexpr int most_threads = 1024;

/// The least quota of this process's control groups and those above them, rounded up to whole
/// cores. `root` is put before every path that is read.
std::optional<int> quota_in_cores(const std::string& root = "");

}  // namespace mpcta::detail
