#include "control/management/config/scalars.hpp"

#include <fmt/ranges.h>
#include <strings.h>

#include <algorithm>

namespace srhead::config {
namespace {

std::string_view trimmed(std::string_view text) {
  constexpr std::string_view blanks = " \t\r\n";
  text.remove_prefix(std::min(text.find_first_not_of(blanks), text.size()));
  return text.substr(0, text.find_last_not_of(blanks) + 1);
}

bool same_word(std::string_view a, std::string_view b) {
  return a.size() == b.size() && strncasecmp(a.data(), b.data(), a.size()) == 0;
}

std::optional<uint64_t> integer_of(std::string_view word) {
  if (same_word(word.substr(0, 2), "0x")) return parse_number<uint64_t>(word.substr(2), 16);
  return parse_number<uint64_t>(word);
}

std::optional<bool> truth_of(std::string_view word) {
  if (same_word(word, "true") || same_word(word, "yes") || same_word(word, "on")) return true;
  if (same_word(word, "false") || same_word(word, "no") || same_word(word, "off")) return false;
  return std::nullopt;
}

// Plain, or as two halves with a dot between them (RFC 5396).
std::optional<uint32_t> asn_of(std::string_view word) {
  const size_t dot = word.find('.');
  if (dot == std::string_view::npos) return parse_number<uint32_t>(word);
  const auto high = parse_number<uint16_t>(word.substr(0, dot));
  const auto low = parse_number<uint16_t>(word.substr(dot + 1));
  if (!high || !low) return std::nullopt;
  return uint32_t{*high} << 16 | *low;
}

// Stores the value if there is one, and otherwise says what the word should have been.
template <typename T>
bool take(const Input& input, std::string_view word, const std::optional<T>& value, T& target,
          std::string_view expected) {
  if (!value) input.fail("{} is not {}", excerpt(word), expected);
  target = value.value_or(target);
  return value.has_value();
}

template <typename T>
bool read_administered(const Input& input, T& target) {
  const auto word = read_word(input);
  if (!word) return false;
  const size_t colon = std::min(word->find(':'), word->size());
  const auto asn = asn_of(word->substr(0, colon));
  return take(input, *word,
              T::parse(asn ? fmt::format("{}{}", *asn, word->substr(colon)) : std::string(*word)),
              target, "ASN:NUMBER or IPV4:NUMBER, such as 65000:1");
}

template <typename T>
bool read_of_family(const Input& input, T& target, Family family) {
  T found;
  if (!input.read(found)) return false;
  if (found.family() != family) {
    input.fail("{} must be {}", found, family == Family::ipv4 ? "IPv4" : "IPv6");
    return false;
  }
  target = found;
  return true;
}

}  // namespace

std::optional<std::string_view> read_word(const Input& input, Shape::Type type) {
  const auto text = input.scalar(type);
  return text ? std::optional(trimmed(*text)) : std::nullopt;
}

std::optional<uint64_t> read_number(const Input& input, Range<uint64_t> limits) {
  if (input.shape() != nullptr) input.shape()->range = limits;
  const auto word = read_word(input, Shape::Type::integer);
  if (!word) return std::nullopt;
  const auto number = integer_of(*word);
  if (number && limits.contains(*number)) return number;
  input.fail("{} is not a whole number from {} to {}", excerpt(*word), limits.first, limits.last);
  return std::nullopt;
}

std::optional<Range<uint64_t>> read_range(const Input& input, Range<uint64_t> limits) {
  const auto word = read_word(input, Shape::Type::integer_or_string);
  if (!word) return std::nullopt;
  const size_t hyphen = word->find('-');
  const auto first = integer_of(trimmed(word->substr(0, hyphen)));
  const auto last =
      hyphen == std::string_view::npos ? first : integer_of(trimmed(word->substr(hyphen + 1)));
  if (first && last && limits.first <= *first && *first <= *last && *last <= limits.last)
    return Range{*first, *last};
  input.fail("{} is not a number, or a rising range FIRST-LAST, from {} to {}", excerpt(*word),
             limits.first, limits.last);
  return std::nullopt;
}

std::optional<size_t> read_choice(const Input& input, const std::vector<std::string_view>& names) {
  if (input.shape() != nullptr) input.shape()->choices.assign(names.begin(), names.end());
  const auto word = read_word(input);
  if (!word) return std::nullopt;
  // Tools for YAML 1.1 rewrite a bare `off` as `false`.
  const auto found = std::ranges::find_if(names, [&](std::string_view name) {
    return same_word(name, *word) || (truth_of(name) && truth_of(name) == truth_of(*word));
  });
  if (found != names.end()) return found - names.begin();
  input.fail("{} is not one of {}", excerpt(*word), fmt::join(names, ", "));
  return std::nullopt;
}

bool read_named_number(const Input& input, uint8_t& target, const Choices<uint8_t>& names) {
  const auto word = read_word(input, Shape::Type::integer_or_string);
  return word && (integer_of(*word) ? input.read(target) : input.read(target, names));
}

bool read_value(const Input& input, bool& target) {
  const auto word = read_word(input, Shape::Type::boolean);
  return word && take(input, *word, truth_of(*word), target, "true or false");
}

// The message leaves the text out, since it may be a password.
bool read_value(const Input& input, std::string& target, size_t longest) {
  const auto text = input.scalar(Shape::Type::string);
  if (!text) return false;
  if (text->size() > longest || text->find('\0') != std::string_view::npos) {
    input.fail("must be at most {} bytes long, and none of them zero", longest);
    return false;
  }
  target = *text;
  return true;
}

bool read_value(const Input& input, IpAddress& target) {
  return read_parsed(input, target, "an IPv4 or IPv6 address");
}

bool read_value(const Input& input, IpAddress& target, Family family) {
  return read_of_family(input, target, family);
}

bool read_value(const Input& input, Prefix& target) {
  InterfaceAddress found;
  if (!read_parsed(input, found, "a prefix such as 192.0.2.0/24 or 2001:db8::/32")) return false;
  if (found.subnet().address() != found.address) {
    input.fail("{} has bits set after its length; its prefix is {}", found, found.subnet());
    return false;
  }
  target = found.subnet();
  return true;
}

bool read_value(const Input& input, Prefix& target, Family family) {
  return read_of_family(input, target, family);
}

bool read_value(const Input& input, InterfaceAddress& target) {
  return read_parsed(input, target, "an address with a length, such as 198.51.100.1/24");
}

bool read_value(const Input& input, MacAddress& target) {
  return read_parsed(input, target, "a MAC address such as 02:00:00:00:01:01");
}

bool read_value(const Input& input, Asn& target) {
  const auto word = read_word(input, Shape::Type::integer_or_string);
  if (!word) return false;
  const uint32_t number = asn_of(*word).value_or(0);
  return take(input, *word, number == 0 ? std::nullopt : std::optional(Asn{number}), target,
              "an AS number from 1 to 4294967295, or one such as 1.10");
}

// RFC 9256 section 2.1: a colour is not zero.
bool read_value(const Input& input, Color& target) { return input.read(target, 1U, UINT32_MAX); }

bool read_value(const Input& input, ForwardingClass& target) {
  return input.read(target, 0U, forwarding_classes - 1);
}

bool read_value(const Input& input, Label& target) {
  return input.read(target, raw(first_unreserved_label), raw(last_label));
}

bool read_value(const Input& input, LabelRange& target) {
  return input.read(target, raw(first_unreserved_label), raw(last_label));
}

bool read_value(const Input& input, Sid& target) {
  const auto word = read_word(input, Shape::Type::integer_or_string);
  if (!word) return false;
  std::optional<Sid> sid;
  if (const auto number = integer_of(*word); number && *number <= raw(last_label))
    sid = static_cast<Label>(*number);
  if (const auto address = IpAddress::parse(*word); address && address->is_ipv6()) sid = *address;
  return take(input, *word, sid, target, "a label up to 1048575 or an IPv6 address");
}

bool read_value(const Input& input, SidStructure& target) {
  Fields fields(input);
  SidStructure bits;
  const bool block =
      fields.required("block", "Bits of the locator block.").read(bits.block, 1U, 128U);
  const bool node = fields.required("node", "Bits of the locator node.").read(bits.node, 0U, 128U);
  fields.optional("function", "Bits of the function.").read(bits.function, 0U, 128U);
  fields.optional("argument", "Bits of the argument.").read(bits.argument, 0U, 128U);
  const int total = bits.block + bits.node + bits.function + bits.argument;
  if (total > 128) input.fail("the parts add up to {} bits, but a SID has 128", total);
  if (!block || !node || total > 128) return false;
  target = bits;
  return true;
}

bool read_value(const Input& input, RouteDistinguisher& target) {
  return read_administered(input, target);
}

bool read_value(const Input& input, RouteTarget& target) {
  return read_administered(input, target);
}

}  // namespace srhead::config
