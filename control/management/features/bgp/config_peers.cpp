#include <net/if.h>
#include <netinet/tcp.h>

#include <algorithm>

#include "control/management/config/references.hpp"
#include "control/management/features/sections.hpp"

namespace srhead::features {
namespace {

void read_families(const Input& input, bgp::PeerConfig& peer) {
  Choices<bgp::AddressFamily> names;
  for (const bgp::FamilyInfo& known : bgp::address_families)
    names.emplace_back(known.name, known.family);
  if (peer.vrf != global_vrf)
    peer.families = {bgp::family_of(peer.address.family(), bgp::Safi::unicast)};

  std::vector<bgp::AddressFamily> families;
  if (!input.read(families, names)) return;
  if (families.empty()) input.fail("needs at least one family");
  peer.families = {};
  for (const bgp::AddressFamily family : families) {
    if (peer.vrf != global_vrf && safi_of(family) != bgp::Safi::unicast)
      input.fail("a peer in a VRF cannot use {}", to_string(family));
    peer.families.insert(family);
  }
}

void read_connection(Fields& fields, bgp::PeerConfig& peer) {
  fields.optional("enabled", "With false, there is no session. Default: true.").read(peer.enabled);
  fields.optional("passive", "Waits for the peer to connect.").read(peer.passive);
  fields.optional("remote_port", "The peer's TCP port. Default: 179.")
      .read(peer.remote_port, 1U, 65535U);
  const Input local = fields.optional("local_address", "The address to connect from.");
  if (local.read(peer.local_address) && peer.local_address &&
      peer.local_address->family() != peer.address.family()) {
    local.fail("{} is not of the family of the peer's address", *peer.local_address);
  }
  config::read_name(fields.optional("interface", "A kernel interface to connect through."),
                    peer.interface, IFNAMSIZ - 1);
  fields.optional("password", "The TCP MD5 key.").read(peer.password, size_t{TCP_MD5SIG_MAXKEYLEN});
  fields.optional("ttl_security", "GTSM: the most hops that the peer may be away.")
      .read(peer.ttl_security, 1U, 254U);
  const Input hold =
      fields.optional("hold_time", "In seconds: 0 for none, or at least 3. Default: 90.");
  if (hold.read(peer.hold_time, 0U, 65535U) && peer.hold_time.count() != 0 &&
      peer.hold_time.count() < 3)
    hold.fail("must be 0, or at least 3");
  fields.optional("connect_retry", "Seconds between attempts to connect. Default: 5.")
      .read(peer.connect_retry, 1U, 65535U);
}

// The kernel would rather call from the link-local address that it has made up itself.
std::optional<IpAddress> link_local_source(const bgp::PeerConfig& peer,
                                           const plan::LocalNode& node) {
  const auto port = std::ranges::find(node.ports, peer.interface, &plan::Port::name);
  if (port == node.ports.end() || peer.address.is_ipv4() || !peer.address.is_link_local())
    return std::nullopt;
  for (const InterfaceAddress& own : port->addresses) {
    if (own.address.is_ipv6() && own.address.is_link_local()) return own.address;
  }
  return std::nullopt;
}

void read_graceful_restart(const Input& input, bgp::GracefulRestart& restart) {
  if (!input.is_map()) input.read(restart.enabled);
  if (!input.has_long_form()) return;
  Fields fields(input);
  fields.optional("enabled", "Default: true.").read(restart.enabled);
  fields.optional("long_lived", "Also long-lived graceful restart. Default: true.")
      .read(restart.long_lived);
  fields.optional("max_restart_time", "Caps the peer's restart time, in seconds.")
      .read(restart.max_restart_time, 0U, 4095U);
  fields.optional("stale_time", "Seconds from the new session to its End-of-RIB. Default: 360.")
      .read(restart.stale_time, 1U, 65535U);
  fields.optional("max_long_lived_time", "Caps the peer's long-lived stale time, in seconds.")
      .read(restart.max_long_lived_time, 0U, 0xFFFFFFU);
}

void read_import(Fields& fields, bgp::PeerConfig& peer) {
  fields.optional("add_path", "Offers to receive several paths to a prefix. Default: true.")
      .read(peer.add_path);
  fields.optional("extended_messages", "Offers messages of up to 65,535 octets. Default: true.")
      .read(peer.extended_messages);
  read_graceful_restart(fields.optional("graceful_restart",
                                        "Keeps the peer's paths while it restarts. Default: true."),
                        peer.graceful_restart);
  fields.optional("prefix_limit", "Ends the session at more paths than this, over all families.")
      .read(peer.prefix_limit, 1U, UINT32_MAX);
  fields.optional("allowed_colors", "The colours that may steer the peer's routes. Default: all.")
      .read(peer.allowed_colors);
  bgp::Tolerance& tolerance = peer.tolerance;
  fields.optional("zero_weight_as_one", "Takes a weight of 0 as 1.")
      .read(tolerance.zero_weight_as_one);
  fields
      .optional("accept_untargeted",
                "Accepts a policy with neither a route target nor NO_ADVERTISE.")
      .read(tolerance.accept_untargeted);
  fields.optional("ignore_unknown_sub_tlvs", "Uses a policy in spite of unknown sub-TLVs.")
      .read(tolerance.ignore_unknown_sub_tlvs);
}

void read_export(Fields& fields, bgp::PeerConfig& peer, Asn own) {
  const Input client = fields.optional("reflector_client",
                                       "Reflects routes and policies to and from this iBGP peer.");
  if (client.read(peer.reflector_client) && peer.reflector_client && peer.asn != own)
    client.fail("only an iBGP peer can be a client");
  fields.optional("send_policies", "Passes SR Policies on to this eBGP peer.")
      .read(peer.send_policies);
  fields.optional("send_routes", "Passes learnt routes between this eBGP peer and the others.")
      .read(peer.send_routes);
  const Input report =
      fields.optional("report_policies", "Sends the state of the policies by BGP-LS.");
  if (report.read(peer.report_policies) && peer.report_policies &&
      !peer.families.contains(bgp::AddressFamily::link_state))
    report.fail("needs the family link-state");
  fields.optional("next_hop", "The next hop of our announcements. Default: our end of the session.")
      .read(peer.next_hop);
}

}  // namespace

bgp::PeerConfig read_peer(const Input& input, const Settings& settings) {
  bgp::PeerConfig peer;
  Fields fields(input);
  const Input address = fields.required("address", "The peer's address.");
  if (address.read(peer.address) && (peer.address.is_unspecified() || peer.address.is_multicast()))
    address.fail("{} is not a unicast address", peer.address);
  fields.required("asn", "Its AS number.").read(peer.asn);
  fields.optional("vrf", "The VRF that its routes go into.").read(peer.vrf, settings);
  const Input port = fields.optional("port",
                                     "The port of its link-local next hops. Its BGP is accepted "
                                     "there even if the port is untrusted.");
  if (port.read(peer.port, settings) && peer.port)
    config::check_port_vrf(port, *peer.port, peer.vrf, settings);
  const Input trusted = fields.optional(
      "trusted", "Whether it is inside the SR domain. Default: unless it is on an untrusted port.");
  if (trusted.read(peer.trusted) && peer.trusted == true && peer.vrf != global_vrf)
    trusted.fail("a peer in a VRF cannot be trusted");
  read_families(fields.optional(
                    "families",
                    "Default: both SR Policy families; in a VRF, unicast of the address's family."),
                peer);
  read_connection(fields, peer);
  if (peer.address.is_ipv6() && peer.address.is_link_local() && peer.interface.empty()) {
    if (peer.port) peer.interface = settings.routing.node.ports.at(raw(*peer.port)).name;
    if (!port) address.fail("{} is link-local, so it needs a port or an interface", peer.address);
  }
  if (!peer.local_address) peer.local_address = link_local_source(peer, settings.routing.node);
  read_import(fields, peer);
  read_export(fields, peer, settings.bgp.asn);
  return peer;
}

}  // namespace srhead::features
