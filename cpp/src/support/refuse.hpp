// Error messages. Each names the argument as `name=value` and says the way out.
#pragma once

#include <cstdint>
#include <initializer_list>
#include <string>
#include <type_traits>

namespace mpcta::detail {

/// Six significant digits, whatever the locale.
std::string to_text(double value);
inline std::string to_text(std::string text) { return text; }
template <class Integer, std::enable_if_t<std::is_integral_v<Integer>, int> = 0>
std::string to_text(Integer value) {
  return std::to_string(value);
}

std::string join(std::initializer_list<std::string> parts);
[[noreturn]] void throw_invalid(const std::string& text);

template <class... Parts>
std::string message(const Parts&... parts) {
  return join({to_text(parts)...});
}

/// Throws std::invalid_argument, which Python sees as ValueError.
template <class... Parts>
[[noreturn]] void refuse(const Parts&... parts) {
  throw_invalid(message(parts...));
}

void require_between(const char* name, std::int64_t value, std::int64_t least, std::int64_t most);
void require_tolerance(double tolerance);

}  // namespace mpcta::detail
