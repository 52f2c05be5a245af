#include "support/refuse.hpp"

#include <algorithm>
#include <cmath>
#include <locale>
#include <sstream>

namespace mpcta::detail {
namespace {

std::string with_digits(double value, int digits) {
  std::ostringstream text;
  text.imbue(std::locale::classic());
  text.precision(digits);
  text << value;
  return text.str();
}

}  // namespace

Part::Part(Kind its_kind, const char* its_name, std::string_view its_text)
    : kind(its_kind), name(its_name), text(its_text) {}
Part::Part(const Part& other) = default;
Part& Part::operator=(const Part& other) = default;
Part::~Part() = default;

std::string to_text(double value) { return with_digits(value, 6); }

Part setting(const char* name, bool value) {
  return {Part::Kind::setting, name, value ? "True" : "False"};
}

// Fifteen digits repeat any number as it was typed.
Part setting(const char* name, double value) {
  return {Part::Kind::setting, name, with_digits(value, 15)};
}

Part setting(const char* name, const char* word) { return {Part::Kind::word, name, word}; }
Part setting(const char* name) { return {Part::Kind::name, name, {}}; }

std::string join(const std::vector<Part>& parts) {
  std::string text;
  for (const Part& part : parts) {
    const char* quote = part.kind == Part::Kind::word ? "\"" : "";
    if (part.kind == Part::Kind::call) {
      text += "simulate(" + part.argument + ", " + part.name + "=" + part.text + ")";
      continue;
    }
    text += part.name;
    if (part.kind == Part::Kind::setting || part.kind == Part::Kind::word) text += '=';
    text += quote + part.text + quote;
  }
  return text;
}

std::string join(std::initializer_list<Part> parts) { return join(std::vector<Part>(parts)); }

Refusal::Refusal(Reason reason, std::vector<Part> parts)
    : std::invalid_argument(join(parts)),
      reason_(reason),
      parts_(std::make_shared<const std::vector<Part>>(std::move(parts))) {}

std::vector<Part> Refusal::fault() const {
  const auto is_way_out = [](const Part& part) { return part.kind == Part::Kind::way_out; };
  return {parts_->begin(), std::find_if(parts_->begin(), parts_->end(), is_way_out)};
}

bool Refusal::advises(const char* name) const {
  const auto way = parts_->begin() + static_cast<std::ptrdiff_t>(fault().size());
  return std::any_of(way, parts_->end(), [&](const Part& part) {
    return part.kind == Part::Kind::setting && part.name == name;
  });
}

void throw_refusal(Reason reason, std::initializer_list<Part> parts) {
  throw Refusal(reason, parts);
}

std::int64_t rounded_up(double size) {
  const double digit = std::pow(10.0, std::floor(std::log10(size)));
  return std::llround(std::ceil(size / digit) * digit);
}

void refuse_analysis(Reason reason, std::vector<Part> parts, const char* scenario,
                     const char* size_name, std::int64_t size) {
  Part call(Part::Kind::call, size_name, to_text(size));
  call.argument = scenario;
  parts.insert(parts.end(), {to_part("simulate with "), setting("tail", 1e-9),
                             to_part(" for the far tail, or estimate it with "), call});
  throw Refusal(reason, std::move(parts));
}

void require_between(const char* name, std::int64_t value, std::int64_t least, std::int64_t most) {
  if (value < least) refuse(setting(name, value), " must be at least ", least);
  if (value > most) refuse(setting(name, value), " must be at most ", most);
}

void require_chance(const char* name, double value) {
  if (!(value >= 0 && value <= 1)) refuse(setting(name, value), " must be between 0 and 1");
}

void require_tolerance(double tolerance) {
  if (!(tolerance > 0 && tolerance < 1)) {
    refuse(setting("tolerance", tolerance), " must be above 0 and below 1");
  }
}

}  // namespace mpcta::detail
