// Refusals. Each names the argument as `name=value` and says the way out. It keeps its reason and
// its settings as data, so that nothing has to read its text.
#pragma once

#include <cstdint>
#include <initializer_list>
#include <memory>
#include <stdexcept>
#include <string>
#include <string_view>
#include <type_traits>
#include <utility>
#include <vector>

namespace mpcta::detail {

/// Six significant digits, whatever the locale.
std::string to_text(double value);
inline std::string to_text(std::string text) { return text; }
template <class Integer, std::enable_if_t<std::is_integral_v<Integer>, int> = 0>
std::string to_text(Integer value) {
  return std::to_string(value);
}

/// A piece of a message. A `word` is a setting whose value is quoted, and a `name` one with none.
struct Part {
  enum class Kind : std::uint8_t { text, setting, word, name, call, way_out };

  // None is inline, since every refusal would compile its own copies.
  Part(Kind its_kind, const char* its_name, std::string_view its_text);
  Part(const Part& other);
  Part& operator=(const Part& other);
  ~Part();

  Kind kind;
  std::string name;
  std::string text;
  std::string argument;  // Of a call, before its setting.
};

/// `roots=12`, `skip=True` or `order="depth"`.
template <class Value>
Part setting(const char* name, const Value& value) {
  return {Part::Kind::setting, name, to_text(value)};
}
Part setting(const char* name, bool value);
Part setting(const char* name, double value);  ///< With the digits that give it back.
Part setting(const char* name, const char* word);
/// An argument's name alone.
Part setting(const char* name);

/// Stands between what is wrong and what to do about it, and reads ": ".
inline constexpr struct WayOut {
} way_out;

inline Part to_part(const Part& part) { return part; }
inline Part to_part(WayOut /*mark*/) { return {Part::Kind::way_out, "", ": "}; }
inline Part to_part(const char* text) { return {Part::Kind::text, "", text}; }
template <class Value>
Part to_part(const Value& value) {
  return {Part::Kind::text, "", to_text(value)};
}

std::string join(const std::vector<Part>& parts);
std::string join(std::initializer_list<Part> parts);

enum class Reason : std::uint8_t {
  bad_input,
  unstable,    ///< The backlog grows for ever, or cannot be shown not to.
  no_method,   ///< This engine does not model it.
  past_limit,  ///< It is too large, too slow or too fine for this engine.
};

/// The std::invalid_argument that the library throws. Python sees it as ValueError.
class Refusal : public std::invalid_argument {
 public:
  Refusal(Reason reason, std::vector<Part> parts);

  Reason reason() const { return reason_; }
  const std::vector<Part>& parts() const { return *parts_; }
  /// The parts before the way out.
  std::vector<Part> fault() const;
  /// Whether the way out gives a value for this argument.
  bool advises(const char* name) const;

 private:
  Reason reason_;
  std::shared_ptr<const std::vector<Part>> parts_;  // Copying an exception must not throw.
};

[[noreturn]] void throw_refusal(Reason reason, std::initializer_list<Part> parts);

template <class... Parts>
std::string message(const Parts&... parts) {
  return join({to_part(parts)...});
}

template <class... Parts>
[[noreturn]] void refuse(Reason reason, const Parts&... parts) {
  throw_refusal(reason, {to_part(parts)...});
}
template <class... Parts>
[[noreturn]] void refuse(const Parts&... parts) {
  refuse(Reason::bad_input, parts...);
}

/// To one digit, for advice.
std::int64_t rounded_up(double size);

/// Refuses an analysis with `parts`, and then says how to simulate the `scenario`: with a tail, or
/// as in `simulate(tree, runs=1000)`, which the command spells as a subcommand and a flag.
[[noreturn]] void refuse_analysis(Reason reason, std::vector<Part> parts, const char* scenario,
                                  const char* size_name, std::int64_t size);

void require_between(const char* name, std::int64_t value, std::int64_t least, std::int64_t most);
/// From 0 to 1.
void require_chance(const char* name, double value);
void require_tolerance(double tolerance);

}  // namespace mpcta::detail
