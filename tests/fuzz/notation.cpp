#include "tests/fuzz/notation.hpp"

#include <cctype>

#include "control/base/text.hpp"

namespace srhead::fuzz {
namespace {

enum Mark : uint8_t { short_field = 0xD1, long_field, bgp_message, field_end, part_end, literal };

class PartBuilder {
 public:
  void add(uint8_t octet) { bytes_.push_back(octet); }

  void open(uint8_t mark) {
    const size_t start = bytes_.size();
    if (mark == bgp_message) bytes_.insert(bytes_.end(), 16, 0xFF);
    bytes_.insert(bytes_.end(), mark == short_field ? 1 : 2, 0);
    open_.push_back({bytes_.size(), mark == bgp_message ? start : bytes_.size(), mark});
  }

  void close() {
    if (open_.empty()) return;
    const auto [after_length, counted_from, mark] = open_.back();
    const size_t length = bytes_.size() - counted_from;
    bytes_[after_length - 1] = static_cast<uint8_t>(length);
    if (mark != short_field) bytes_[after_length - 2] = static_cast<uint8_t>(length >> 8);
    open_.pop_back();
  }

  // Of the exact size, so that AddressSanitizer sees any read past its end.
  Bytes finish() {
    while (!open_.empty()) close();
    Bytes part(bytes_.begin(), bytes_.end());
    bytes_.clear();
    return part;
  }

 private:
  struct Field {
    size_t after_length;
    size_t counted_from;
    uint8_t mark;
  };

  Bytes bytes_;
  std::vector<Field> open_;
};

Bytes from_hex(std::string_view text) {
  constexpr std::string_view symbols = "([<)]>|";
  constexpr std::array marks{short_field, long_field, bgp_message, field_end,
                             field_end,   field_end,  part_end};
  Bytes input;
  for (size_t at = 0; at < text.size(); ++at) {
    if (text[at] == '#') {
      at = text.find('\n', at);
    } else if (const size_t symbol = symbols.find(text[at]); symbol != symbols.npos) {
      input.push_back(marks.at(symbol));
    } else if (std::isspace(text[at]) == 0) {
      input.push_back(parse_number<uint8_t>(text.substr(at++, 2), 16).value());
    }
  }
  return input;
}

}  // namespace

std::vector<Bytes> parts_of(Input input) {
  std::vector<Bytes> parts;
  PartBuilder part;
  for (size_t at = 0; at < input.size(); ++at) {
    switch (input[at]) {
      case short_field:
      case long_field:
      case bgp_message: part.open(input[at]); break;
      case field_end: part.close(); break;
      case part_end: parts.push_back(part.finish()); break;
      case literal: part.add(input[std::min(++at, input.size() - 1)]); break;
      default: part.add(input[at]);
    }
  }
  parts.push_back(part.finish());
  return parts;
}

Bytes input_of(const std::vector<Bytes>& parts) {
  Bytes input;
  for (const Bytes& part : parts) {
    if (&part != &parts.front()) input.push_back(part_end);
    for (const uint8_t octet : part) {
      if (octet >= short_field && octet <= literal) input.push_back(literal);
      input.push_back(octet);
    }
  }
  return input;
}

std::vector<Seed> hex_corpus(std::string_view name) {
  std::vector<Seed> seeds = text_corpus(name);
  for (Seed& seed : seeds) seed.input = from_hex(text_of(seed.input));
  return seeds;
}

}  // namespace srhead::fuzz
