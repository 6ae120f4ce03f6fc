#include "control/net/prefix.hpp"

#include <algorithm>

#include "control/net/text.hpp"

namespace srhead {

std::optional<Prefix> Prefix::parse(std::string_view text) {
  const auto parsed = InterfaceAddress::parse(text);
  if (!parsed || parsed->subnet().address() != parsed->address) return std::nullopt;
  return parsed->subnet();
}

IpAddress Prefix::last_address() const {
  std::array<uint8_t, 16> octets{};
  std::ranges::copy(address_.octets(), octets.begin());
  for (size_t at = length_ / 8; at < octets.size(); ++at)
    octets[at] |= static_cast<uint8_t>(at == length_ / 8U ? 0xFF >> length_ % 8 : 0xFF);
  return IpAddress(family(), std::span(octets).first(address_.octets().size()));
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
