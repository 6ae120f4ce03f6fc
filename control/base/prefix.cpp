#include "control/base/prefix.hpp"

#include "control/base/text.hpp"

namespace srhead {

std::optional<Prefix> Prefix::parse(std::string_view text) {
  const auto parsed = InterfaceAddress::parse(text);
  if (!parsed || parsed->subnet().address() != parsed->address) return std::nullopt;
  return parsed->subnet();
}

std::string Prefix::to_string() const { return fmt::format("{}/{}", address_, length_); }

std::optional<InterfaceAddress> InterfaceAddress::parse(std::string_view text) {
  const size_t slash = text.find('/');
  if (slash == std::string_view::npos) return std::nullopt;
  const auto address = IpAddress::parse(text.substr(0, slash));
  const auto length = parse_number<uint8_t>(text.substr(slash + 1));
  if (!address || !length || *length > address_bits(address->family())) return std::nullopt;
  return InterfaceAddress{*address, *length};
}

std::string InterfaceAddress::to_string() const { return fmt::format("{}/{}", address, length); }

}  // namespace srhead
