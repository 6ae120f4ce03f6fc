#include "control/cli/command.hpp"

#include <algorithm>

namespace srhead::cli {

std::string Argument::spelling() const {
  std::string text(name);
  if (is_positional()) {
    std::ranges::transform(text, text.begin(), [](unsigned char letter) {
      return static_cast<char>(std::toupper(letter));
    });
    return text;
  }
  std::ranges::replace(text, '_', '-');
  return "--" + text;
}

}  // namespace srhead::cli
