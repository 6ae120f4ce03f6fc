#include "control/protocols/bgp/config.hpp"

#include <algorithm>

#include "control/base/text.hpp"

namespace srhead::bgp {

std::optional<SocketAddress> SocketAddress::parse(std::string_view text) {
  if (const auto alone = IpAddress::parse(text)) return SocketAddress{*alone};
  const size_t colon = text.rfind(':');
  if (colon == std::string_view::npos) return std::nullopt;
  const std::string_view host = text.substr(0, colon);
  const bool bracketed = host.starts_with('[') && host.ends_with(']');
  const auto address = IpAddress::parse(bracketed ? host.substr(1, host.size() - 2) : host);
  const auto port = parse_number<uint16_t>(text.substr(colon + 1));
  if (!address || !port || *port == 0 || address->is_ipv6() != bracketed) return std::nullopt;
  return SocketAddress{*address, *port};
}

std::string SocketAddress::to_string() const {
  return address.is_ipv4() ? fmt::format("{}:{}", address, port)
                           : fmt::format("[{}]:{}", address, port);
}

bool PeerConfig::may_steer(Color color) const {
  return !allowed_colors || std::ranges::find(*allowed_colors, color) != allowed_colors->end();
}

}  // namespace srhead::bgp
