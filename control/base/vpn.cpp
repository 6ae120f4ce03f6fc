#include "control/base/vpn.hpp"

#include "control/base/address.hpp"
#include "control/base/text.hpp"

namespace srhead {
namespace {

// The three ways to divide six octets between an administrator and its number.
constexpr uint64_t short_asn = 0;
constexpr uint64_t ipv4_address = 1;
constexpr uint64_t long_asn = 2;

constexpr uint64_t six_octets = (uint64_t{1} << 48) - 1;
constexpr uint64_t route_target_subtype = 2;

struct Administered {
  uint64_t type = 0;
  uint64_t value = 0;
};

std::optional<Administered> parse_administered(std::string_view text) {
  const size_t colon = text.find(':');
  if (colon == std::string_view::npos) return std::nullopt;
  const auto number = parse_number<uint32_t>(text.substr(colon + 1));
  const auto asn = parse_number<uint32_t>(text.substr(0, colon));
  const auto address = IpAddress::parse(text.substr(0, colon));
  if (!number) return std::nullopt;
  if (asn && *asn <= UINT16_MAX) return Administered{short_asn, uint64_t{*asn} << 32 | *number};
  if (*number > UINT16_MAX) return std::nullopt;
  if (asn) return Administered{long_asn, uint64_t{*asn} << 16 | *number};
  if (address) return Administered{ipv4_address, uint64_t{address->to_ipv4()} << 16 | *number};
  return std::nullopt;
}

std::string administered_text(uint64_t type, uint64_t bits) {
  const uint64_t value = bits & six_octets;
  const auto administrator = static_cast<uint32_t>(value >> 16);
  switch (type) {
    case short_asn: return fmt::format("{}:{}", value >> 32, value & UINT32_MAX);
    case ipv4_address:
      return fmt::format("{}:{}", IpAddress::from_ipv4(administrator), value & UINT16_MAX);
    case long_asn: return fmt::format("{}:{}", administrator, value & UINT16_MAX);
    default: return fmt::format("{:#018x}", bits);
  }
}

}  // namespace

std::optional<RouteDistinguisher> RouteDistinguisher::parse(std::string_view text) {
  const auto parsed = parse_administered(text);
  if (!parsed) return std::nullopt;
  return RouteDistinguisher{parsed->type << 48 | parsed->value};
}

std::string RouteDistinguisher::to_string() const { return administered_text(bits >> 48, bits); }

std::optional<RouteTarget> RouteTarget::parse(std::string_view text) {
  const auto parsed = parse_administered(text);
  if (!parsed) return std::nullopt;
  return RouteTarget{parsed->type << 56 | route_target_subtype << 48 | parsed->value};
}

std::string RouteTarget::to_string() const { return administered_text(bits >> 56, bits); }

}  // namespace srhead
