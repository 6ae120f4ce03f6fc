#include <algorithm>

#include "control/management/config/references.hpp"
#include "control/management/features/sections.hpp"

namespace srhead::features {
namespace {

void read_networks(const Input& input, Settings& settings) {
  Unique<std::pair<VrfId, Prefix>> seen;
  for (const Input& item : input.items()) {
    bgp::Network network;
    Fields fields(item);
    const bool has_prefix = fields.required("prefix", "What to announce.").read(network.prefix);
    fields.optional("vrf", "Announces it as a route of this VRF.").read(network.vrf, settings);
    fields.optional("colors", "Its colours.").read(network.colors);
    fields.optional("next_hop", "Default: the peer's next_hop.").read(network.next_hop);
    const Input label = fields.optional("label", "Also announces it as a labelled route.");
    if (label.read(network.label, 0U, raw(last_label)) && network.vrf != global_vrf)
      label.fail("a VRF's routes carry the VRF's label");
    if (has_prefix && seen.add(item, {network.vrf, network.prefix}, "prefix"))
      settings.own_routes.listed.push_back(std::move(network));
  }
  settings.on_reload.apply(input, settings.own_routes.listed);
}

}  // namespace

bgp::CodePoints read_codepoints(const Input& input) {
  // The sub-TLVs of RFC 9012 and RFC 9830 that an SR Policy may carry.
  constexpr auto assigned = std::to_array<uint8_t>({4, 6, 12, 13, 14, 15, 20, 128, 129, 130});
  bgp::CodePoints points;
  Fields fields(input);
  const Input constituent =
      fields.optional("constituent_policy", "The Constituent SR Policy sub-TLV. Default: 253.");
  if (constituent.read(points.constituent_policy, 1U, 255U) &&
      std::ranges::count(assigned, points.constituent_policy) != 0) {
    constituent.fail("{} is assigned to another sub-TLV", points.constituent_policy);
  }
  constexpr uint8_t weight_sub_tlv = 9;
  const Input per_flow =
      fields.optional("per_flow_class", "The Per-Flow Forwarding Class sub-TLV. Default: 1.");
  if (per_flow.read(points.per_flow_class, 1U, 255U) && points.per_flow_class == weight_sub_tlv) {
    per_flow.fail("{} is assigned to the Weight sub-TLV", weight_sub_tlv);
  }
  return points;
}

void read_bgp(Fields& file, Settings& settings) {
  bgp::BgpConfig& config = settings.bgp;
  Fields fields(file.optional("bgp", "The BGP speaker."));
  Unique<bgp::SocketAddress> sockets;
  const Input listen =
      fields.optional("listen", "Where to accept sessions, as ADDRESS:PORT. Default: nowhere.");
  for (const Input& item : listen.items()) {
    bgp::SocketAddress address;
    if (!item.read(address) || !sockets.add(item, address, "address")) continue;
    if (address == settings.metrics.listen) item.fail("{} is also metrics.listen", address);
    config.listen.push_back(address);
  }
  settings.on_reload.restart(listen, config.listen);
  settings.on_reload.read_for_restart(
      fields.optional("cluster_id", "For route reflection. Default: router.id."), config.cluster_id,
      Family::ipv4);
  settings.on_reload.read_for_restart(
      fields.optional("multipath",
                      "The most paths of one prefix that share its traffic. Default: 1."),
      config.multipath, 1U, 64U);
  const Input codepoints = fields.optional(
      "codepoints", "Of the composite path draft, for which IANA has assigned none.");
  config.codepoints = read_codepoints(codepoints);
  settings.on_reload.restart(codepoints, config.codepoints);

  Unique<bgp::PeerKey> addresses;
  const Input peers = fields.optional("peers", "Only these addresses may connect.");
  config::ReloadRules::objects(peers);
  for (const Input& item : peers.items()) {
    const bgp::PeerConfig& peer = config.peers.emplace_back(read_peer(item, settings));
    if (!peer.address.is_unspecified()) addresses.add(item, {peer.vrf, peer.address}, "address");
    if (peer.passive && peer.enabled && config.listen.empty()) {
      settings.warnings.push_back(
          item.peek("passive").remark("no session can come up, since bgp.listen is not set"));
    }
  }
  read_networks(fields.optional("networks", "Routes of our own to announce."), settings);
}

}  // namespace srhead::features
