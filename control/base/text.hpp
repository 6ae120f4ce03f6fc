#pragma once

#include <fmt/format.h>

#include <charconv>
#include <concepts>
#include <optional>
#include <string>
#include <string_view>

namespace srhead {

// The whole text as a number, or nothing if it is anything else or does not fit.
template <std::unsigned_integral Number>
std::optional<Number> parse_number(std::string_view text, int base = 10) {
  Number number{};
  const char* const end = text.data() + text.size();
  const auto [stop, error] = std::from_chars(text.data(), end, number, base);
  if (error != std::errc{} || stop != end) return std::nullopt;
  return number;
}

// Printable ASCII stays; a backslash is doubled and any other byte becomes \xNN.
std::string escaped(std::string_view bytes);

template <typename T>
concept HasText = requires(const T& value) {
  { value.to_string() } -> std::same_as<std::string>;
};

}  // namespace srhead

// Whatever has a to_string() member can be formatted and logged.
template <srhead::HasText T>
struct fmt::formatter<T> : fmt::formatter<std::string_view> {
  auto format(const T& value, fmt::format_context& context) const {
    return fmt::formatter<std::string_view>::format(value.to_string(), context);
  }
};
