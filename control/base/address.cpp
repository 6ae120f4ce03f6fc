#include "control/base/address.hpp"

#include <arpa/inet.h>

#include "control/base/text.hpp"

namespace srhead {

std::optional<IpAddress> IpAddress::parse(std::string_view text) {
  if (text.find('\0') != std::string_view::npos) return std::nullopt;
  IpAddress address(text.find(':') == std::string_view::npos ? Family::ipv4 : Family::ipv6);
  const int domain = address.is_ipv4() ? AF_INET : AF_INET6;
  if (inet_pton(domain, std::string(text).c_str(), address.octets_.data()) != 1) {
    return std::nullopt;
  }
  return address;
}

bool IpAddress::is_link_local() const {
  return is_ipv4() ? octets_[0] == 169 && octets_[1] == 254
                   : octets_[0] == 0xFE && (octets_[1] & 0xC0) == 0x80;
}

bool IpAddress::is_multicast() const {
  return is_ipv4() ? (octets_[0] & 0xF0) == 0xE0 : octets_[0] == 0xFF;
}

std::string IpAddress::to_string() const {
  std::array<char, INET6_ADDRSTRLEN> text{};
  return inet_ntop(is_ipv4() ? AF_INET : AF_INET6, octets_.data(), text.data(), text.size());
}

void IpAddress::set_bit(unsigned position, bool value) {
  const unsigned mask = 0x80U >> position % 8;
  uint8_t& octet = octets_[position / 8];
  octet = static_cast<uint8_t>(value ? octet | mask : octet & ~mask);
}

std::optional<MacAddress> MacAddress::parse(std::string_view text) {
  if (text.size() != 17 || (text[2] != ':' && text[2] != '-')) return std::nullopt;
  MacAddress mac;
  for (size_t i = 0; i < mac.octets.size(); ++i) {
    const auto octet = parse_number<uint8_t>(text.substr(3 * i, 2), 16);
    if (!octet || (i > 0 && text[3 * i - 1] != text[2])) return std::nullopt;
    mac.octets[i] = *octet;
  }
  return mac;
}

std::string MacAddress::to_string() const { return fmt::format("{:02x}", fmt::join(octets, ":")); }

}  // namespace srhead
