#pragma once

#include <cstdint>
#include <list>
#include <string>
#include <string_view>
#include <vector>

#include "control/base/numbers.hpp"

namespace srhead::config {

// What a reader accepts, recorded by running it on Input::probe(). The JSON Schema for editors and
// the request bodies of the OpenAPI description are made from it, so they cannot drift.
struct Shape {
  enum class Type : uint8_t { any, boolean, integer, string, integer_or_string, list, map };
  enum class Reload : uint8_t { as_section, live, restart };

  Type type = Type::any;
  std::string_view key;
  std::string_view help;
  bool required = false;
  Reload reload = Reload::as_section;
  Range<uint64_t> range;  // of an integer
  std::vector<std::string> choices;
  std::list<Shape> members;  // of a map; a scalar that has some may also be written as a map
  std::list<Shape> item;     // of a list: exactly one
};

}  // namespace srhead::config
