#pragma once

#include <cstdint>
#include <filesystem>
#include <string>
#include <string_view>
#include <vector>

namespace srhead::config {

// A node of a YAML or JSON document. A scalar stays text until a reader asks for its type, so
// 65000 and "65000" are the same.
struct Value {
  enum class Kind : uint8_t { null, scalar, list, map };

  Kind kind = Kind::null;
  bool quoted = false;
  uint32_t line = 0;
  std::string key;  // when its parent is a map
  std::string text;
  std::vector<Value> children;

  const Value* find(std::string_view name) const;
};

// A value takes about 100 bytes, however short its text. Copies that aliases make count too.
inline constexpr size_t most_values_in_file = 32'000'000;
inline constexpr size_t most_values_in_request = 1'000'000;

// Reads UTF-8, UTF-16 or UTF-32. Throws Invalid.
Value parse_document(std::string_view bytes, size_t most_values = most_values_in_file);
Value read_document(const std::filesystem::path& file);

}  // namespace srhead::config
