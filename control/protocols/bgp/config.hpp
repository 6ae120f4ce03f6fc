#pragma once

#include <chrono>
#include <functional>
#include <optional>
#include <string>
#include <vector>

#include "control/base/vpn.hpp"
#include "control/protocols/bgp/family.hpp"
#include "control/routing/rib/route.hpp"

namespace srhead::bgp {

inline constexpr uint16_t well_known_port = 179;

struct SocketAddress {
  IpAddress address;
  uint16_t port = well_known_port;

  // 192.0.2.1:179 or [2001:db8::1]:179, or an address alone.
  static std::optional<SocketAddress> parse(std::string_view text);
  std::string to_string() const;
  auto operator<=>(const SocketAddress&) const = default;
};

// IANA has assigned none to the composite path draft.
struct CodePoints {
  uint8_t constituent_policy = 253;
  uint8_t per_flow_class = 1;

  bool operator==(const CodePoints&) const = default;
};

// Allowances for senders that stray from RFC 9830.
struct Tolerance {
  bool zero_weight_as_one = false;
  bool accept_untargeted = false;  // neither a route target nor NO_ADVERTISE
  bool ignore_unknown_sub_tlvs = false;

  bool operator==(const Tolerance&) const = default;
};

// The helper's side of RFC 4724 and RFC 9494. The peer chooses the times, up to these limits.
struct GracefulRestart {
  bool enabled = true;
  bool long_lived = true;
  std::chrono::seconds max_restart_time{4095};
  std::chrono::seconds stale_time{360};  // from the new session to its End-of-RIB
  std::chrono::seconds max_long_lived_time{0xFFFFFF};

  bool operator==(const GracefulRestart&) const = default;
};

struct PeerConfig {
  IpAddress address;
  Asn asn{};
  FamilySet families = policy_families;
  bool enabled = true;

  bool passive = false;
  uint16_t remote_port = well_known_port;
  std::optional<IpAddress> local_address;
  std::string interface;                // a kernel interface to connect through
  std::string password;                 // TCP MD5 (RFC 2385), at most 80 octets
  std::optional<uint8_t> ttl_security;  // GTSM (RFC 5082): the most hops away, 1 to 254
  std::chrono::seconds hold_time{90};   // 0, or 3 to 65535
  std::chrono::seconds connect_retry{5};

  VrfId vrf = global_vrf;       // in a VRF, only the unicast families
  std::optional<PortId> port;   // the link of the peer's link-local next hops
  std::optional<bool> trusted;  // inside the SR domain; default: as the ports that it is on

  bool add_path = true;  // receive only
  bool extended_messages = true;
  GracefulRestart graceful_restart;
  std::optional<uint32_t> prefix_limit;              // paths of all families together
  std::optional<std::vector<Color>> allowed_colors;  // those that may steer; unset allows all
  Tolerance tolerance;

  bool reflector_client = false;      // iBGP only
  bool send_policies = false;         // to an eBGP peer (RFC 9830 section 4.2.3)
  bool send_routes = false;           // pass learnt routes between this eBGP peer and other peers
  bool report_policies = false;       // over the link-state family (RFC 9857)
  std::optional<IpAddress> next_hop;  // of our announcements; default: our end of the session

  bool may_steer(Color color) const;
  bool operator==(const PeerConfig&) const = default;
};

// Where a peer is among the ports. One on the management network is on none.
struct Placement {
  std::optional<PortId> link;  // the port whose subnet it is on
  bool on_untrusted_port = false;
};

// `local` is our end of the session.
using PlacePeer = std::function<Placement(const PeerConfig&, const IpAddress& local)>;

// Whether our own route to the prefix works; nothing if we have none.
using OwnRouteWorks = std::function<std::optional<bool>(const routing::RouteKey&)>;

// Customers' addresses may overlap, so a peer is identified by both.
struct PeerKey {
  VrfId vrf = global_vrf;
  IpAddress address;

  auto operator<=>(const PeerKey&) const = default;
};

// Runs the action so that the sockets it opens belong to the VRF's network namespace. False, and
// nothing is run, if the VRF has none; its peers then use the global sockets.
using EnterVrf = std::function<bool(VrfId, const std::function<void()>& action)>;

struct ServiceSid {
  IpAddress sid;
  SidInfo info{.behavior = 20};  // End.DT46; a structure of zeros is not announced

  bool operator==(const ServiceSid&) const = default;
};

// Its VrfId is 1 + its position in Config::vrfs.
struct VrfConfig {
  std::string name;
  RouteDistinguisher rd;
  std::vector<RouteTarget> import_targets;
  std::vector<RouteTarget> export_targets;
  Label label = implicit_null;
  std::optional<ServiceSid> sid;  // announced in place of the label

  bool operator==(const VrfConfig&) const = default;
};

// A route of our own. That of a VRF goes to the VRF's peers, and as a VPN route to the others.
struct Network {
  Prefix prefix;
  VrfId vrf = global_vrf;
  std::vector<routing::RouteColor> colors;
  std::optional<IpAddress> next_hop;  // default: PeerConfig::next_hop
  std::optional<Label> label;         // outside VRFs: also announce it as a labelled route

  bool operator==(const Network&) const = default;
};

struct BgpConfig {
  IpAddress router_id;
  Asn asn{};
  std::optional<IpAddress> cluster_id;  // default: the router ID
  std::vector<SocketAddress> listen;
  CodePoints codepoints;
  uint8_t multipath = 1;  // the most paths of one prefix that share its traffic
  std::vector<PeerConfig> peers;
  std::vector<VrfConfig> vrfs;
  std::vector<Network> networks;

  bool operator==(const BgpConfig&) const = default;
};

}  // namespace srhead::bgp
