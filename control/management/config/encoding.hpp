#pragma once

#include <string>
#include <string_view>

namespace srhead::config {

// Detects the encoding as YAML 1.2 section 5.2 does, and drops the byte-order mark.
// Throws Invalid, with the line, at bytes that are not of that encoding.
std::string to_utf8(std::string_view bytes);

// JSON escapes a character beyond U+FFFF as two halves, which a YAML 1.1 parser refuses.
std::string with_surrogates_joined(std::string_view json);

}  // namespace srhead::config
