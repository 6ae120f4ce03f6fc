#include "tests/fuzz/text_mutator.hpp"

#include <algorithm>
#include <cctype>
#include <random>

namespace srhead::fuzz {
namespace {

constexpr std::string_view edge_words =
    "0 1 2 3 7 8 15 16 17 31 32 33 63 64 127 128 129 255 256 4094 4095 65535 65536 1048575 1048576 "
    "16777216 2147483648 4294967295 4294967296 18446744073709551615 -1 0x10 1e9 1.5 0-0 9-1 "
    "0-65535 16-1048575 0.0.0.0 127.0.0.1 224.0.0.1 255.255.255.255 ::0 ::1 fe80::1 ff02::1 "
    "::ffff:1.2.3.4 true false null ~ [] {} [[]] \"\" \"\\0\" \"\\ud800\" %00 %ff &a *a <<";
constexpr std::string_view between_words = " \n,[]{}\"/?&=@";

std::vector<std::string_view> pieces_of(std::string_view text, std::string_view separators) {
  std::vector<std::string_view> pieces;
  for (size_t at = 0, end = 0; at < text.size(); at = end + 1) {
    end = std::min(text.find_first_of(separators, at), text.size());
    if (end > at) pieces.push_back(text.substr(at, end - at));
  }
  return pieces;
}

// A word is mostly replaced by its like: a key, an IPv6 or IPv4 address, a number or a name.
int kind_of(std::string_view word) {
  if (word.ends_with(':') && !word.ends_with("::")) return 0;
  if (const size_t at = word.find_first_of(":."); at != word.npos) return word[at];
  return std::isdigit(static_cast<uint8_t>(word.front())) != 0 ? 1 : 2;
}

}  // namespace

TextMutator::TextMutator(const std::vector<Seed>& seeds) {
  for (const auto word : pieces_of(edge_words, " ")) words_.emplace_back(word);
  for (const Seed& seed : seeds) {
    for (const auto word : pieces_of(text_of(seed.input), between_words)) words_.emplace_back(word);
    for (const auto line : pieces_of(text_of(seed.input), "\n")) lines_.emplace_back(line);
  }
  std::ranges::sort(words_);
  words_.erase(std::unique(words_.begin(), words_.end()), words_.end());
}

std::string TextMutator::mutate(std::string text, unsigned seed) const {
  std::mt19937 random(seed);
  const auto any_of = [&](const auto& all) { return std::string_view(all[random() % all.size()]); };
  const auto words = pieces_of(text, between_words);
  if (words.empty()) return std::string(any_of(lines_));
  const std::string_view word = any_of(words), line = any_of(pieces_of(text, "\n"));
  const size_t line_at = line.data() - text.data();
  switch (random() % 8) {
    case 0: return text.erase(line_at, line.size() + 1);
    case 1: return text.insert(line_at, std::string(line) + '\n');
    case 2: return text.insert(line_at, std::string(any_of(lines_)) + '\n');
    default: break;
  }
  // Words of the same text refer to what it defines.
  const bool is_own = random() % 3 == 0;
  std::string other;
  for (int tries = random() % 8 == 0 ? 1 : 20; tries > 0; --tries) {
    other = is_own ? any_of(words) : any_of(words_);
    if (kind_of(other) == kind_of(word)) break;
  }
  return text.replace(word.data() - text.data(), word.size(), other);
}

}  // namespace srhead::fuzz
