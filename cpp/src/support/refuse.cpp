#include "support/refuse.hpp"

#include <locale>
#include <sstream>
#include <stdexcept>

namespace mpcta::detail {

std::string to_text(double value) {
  std::ostringstream text;
  text.imbue(std::locale::classic());
  text << value;
  return text.str();
}

std::string join(std::initializer_list<std::string> parts) {
  std::string text;
  for (const std::string& part : parts) text += part;
  return text;
}

void throw_invalid(const std::string& text) { throw std::invalid_argument(text); }

void require_between(const char* name, std::int64_t value, std::int64_t least, std::int64_t most) {
  if (value < least) refuse(name, "=", value, " must be at least ", least);
  if (value > most) refuse(name, "=", value, " must be at most ", most);
}

void require_tolerance(double tolerance) {
  if (!(tolerance > 0 && tolerance < 1)) {
    refuse("tolerance=", tolerance, " must be above 0 and below 1");
  }
}

}  // namespace mpcta::detail
