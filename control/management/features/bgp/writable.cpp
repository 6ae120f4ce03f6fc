#include <memory>
#include <optional>
#include <string>
#include <string_view>

#include "control/management/features/bgp/peer_name.hpp"
#include "control/management/features/resources.hpp"
#include "control/management/rest/writable.hpp"

namespace srhead::features {
namespace {

store::Change read_peer_change(Fields& parameters, const Input* body, const Settings& names) {
  const std::optional<PeerName> given = read_peer_name(parameters);
  const PeerName name = given.value_or(PeerName{});
  store::Change change{store::peer_path(name.vrf, name.address)};
  if (body == nullptr || (!given && body->shape() == nullptr)) return change;
  const auto peer =
      rest::read_with(*body, {{"address", name.address.to_string()}, {"vrf", name.vrf}},
                      [&](const Input& whole) { return read_peer(whole, names); });
  rest::expect_as_in_path(*body, "address", peer.address == name.address);
  rest::expect_as_in_path(*body, "vrf", config::name_of(peer.vrf, names.routing) == name.vrf);
  if (names.bgp.asn == Asn{}) body->fail("BGP needs router.asn in the configuration file");
  change.object = std::make_shared<store::Object>(peer);
  return change;
}

}  // namespace

std::optional<PeerName> PeerName::parse(std::string_view text) {
  const size_t sign = text.find('@');
  const auto address = IpAddress::parse(text.substr(0, sign));
  const std::string_view vrf =
      sign == std::string_view::npos ? config::global_vrf_name : text.substr(sign + 1);
  if (!address || escaped(vrf) != vrf) return std::nullopt;
  return PeerName{*address, std::string(vrf)};
}

std::optional<PeerName> read_peer_name(Fields& parameters) {
  PeerName name;
  const Input input =
      parameters.required("peer", "The peer's address, with @VRF after it if it is in one.");
  return read_parsed(input, name, "ADDRESS or ADDRESS@VRF") ? std::optional(name) : std::nullopt;
}

void add_bgp_writables(rest::Writables& kinds) {
  kinds.push_back({"/v1/bgp/peers/{peer}", "PUT", "Add or replace a BGP peer", "Remove a BGP peer",
                   read_peer_change});
}

}  // namespace srhead::features
