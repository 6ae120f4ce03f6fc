#pragma once

#include <string>
#include <string_view>

namespace srhead::cli {

// Turns the API's \xNN escapes back into text where they are UTF-8 for a visible character. Control
// characters, and those that are invisible or change the direction of text, stay escaped.
std::string readable(std::string_view escaped);

// Characters, not bytes.
size_t text_length(std::string_view utf8);

}  // namespace srhead::cli
