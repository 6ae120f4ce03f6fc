#pragma once

#include <chrono>
#include <concepts>
#include <limits>

#include "control/base/prefix.hpp"
#include "control/base/sid.hpp"
#include "control/base/vpn.hpp"
#include "control/management/config/input.hpp"

// The types that Input::read() knows. A section adds its own by overloading read_value().
namespace srhead::config {

template <typename T>
using Choices = std::vector<std::pair<std::string_view, T>>;

// The scalar without the blanks around it.
std::optional<std::string_view> read_word(const Input& input,
                                          Shape::Type type = Shape::Type::string);
std::optional<uint64_t> read_number(const Input& input, Range<uint64_t> limits);
// One number, or two with a hyphen between them.
std::optional<Range<uint64_t>> read_range(const Input& input, Range<uint64_t> limits);
// The position of the word among the names, in any letter case.
std::optional<size_t> read_choice(const Input& input, const std::vector<std::string_view>& names);

// For a type with a static parse(). `expected` completes "... is not".
template <typename T>
bool read_parsed(const Input& input, T& target, std::string_view expected) {
  const auto word = read_word(input);
  if (!word) return false;
  const std::optional<T> parsed = T::parse(*word);
  if (!parsed) input.fail("{} is not {}", excerpt(*word), expected);
  target = parsed.value_or(target);
  return parsed.has_value();
}

bool read_value(const Input& input, bool& target);
bool read_value(const Input& input, std::string& target, size_t longest = 255);
bool read_value(const Input& input, IpAddress& target);
bool read_value(const Input& input, IpAddress& target, Family family);
bool read_value(const Input& input, Prefix& target);
bool read_value(const Input& input, Prefix& target, Family family);
bool read_value(const Input& input, InterfaceAddress& target);
bool read_value(const Input& input, MacAddress& target);
bool read_value(const Input& input, Asn& target);
bool read_value(const Input& input, Color& target);
bool read_value(const Input& input, ForwardingClass& target);
bool read_value(const Input& input, Label& target);  // an unreserved one
bool read_value(const Input& input, LabelRange& target);
bool read_value(const Input& input, Sid& target);
bool read_value(const Input& input, SidStructure& target);
bool read_value(const Input& input, RouteDistinguisher& target);
bool read_value(const Input& input, RouteTarget& target);

// For a number, an enumeration or a duration.
template <typename T>
bool read_value(const Input& input, T& target, uint64_t least, uint64_t most) {
  const auto number = read_number(input, {least, most});
  if (number) target = static_cast<T>(*number);
  return number.has_value();
}

template <std::unsigned_integral T>
bool read_value(const Input& input, T& target) {
  return read_value(input, target, 0, std::numeric_limits<T>::max());
}

template <typename T>
bool read_value(const Input& input, Range<T>& target, uint64_t least, uint64_t most) {
  const auto range = read_range(input, {least, most});
  if (range) target = {static_cast<T>(range->first), static_cast<T>(range->last)};
  return range.has_value();
}

template <typename T>
bool read_value(const Input& input, T& target, const Choices<T>& choices) {
  std::vector<std::string_view> names;
  names.reserve(choices.size());
  for (const auto& choice : choices) names.push_back(choice.first);
  const auto position = read_choice(input, names);
  if (position) target = choices[*position].second;
  return position.has_value();
}

// A number, or one of a few names for numbers.
bool read_named_number(const Input& input, uint8_t& target, const Choices<uint8_t>& names);

template <typename T>
std::string_view name_of(T value, const Choices<T>& choices) {
  for (const auto& [name, each] : choices) {
    if (each == value) return name;
  }
  return {};
}

}  // namespace srhead::config
