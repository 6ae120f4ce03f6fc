#pragma once

#include <string>
#include <variant>
#include <vector>

#include "control/base/prefix.hpp"
#include "control/routing/policy/dynamic_path.hpp"
#include "control/routing/topology/area.hpp"

// The SR database of RFC 9256 section 3, as its sources describe it.
namespace srhead::topology {

// Any text that the source uses consistently. Nodes that share a router ID are one node, and an ID
// that is an IP address is a router ID too.
using NodeId = std::string;

// RFC 8402 section 3.1.1, and from 128 the flexible algorithms.
inline constexpr uint8_t shortest_path = 0;
inline constexpr uint8_t strict_shortest_path = 1;
inline constexpr uint8_t first_flex_algorithm = 128;

constexpr uint32_t size_of(LabelRange range) { return raw(range.last) - raw(range.first) + 1; }

struct FlexAlgorithm {
  uint8_t algorithm = first_flex_algorithm;
  uint8_t priority = 0;  // of all the nodes' definitions, the highest counts
  policy::Metric metric = policy::Metric::igp;
  policy::Affinities affinities;
  std::vector<uint32_t> excluded_srlgs;
  std::vector<policy::Affinities> higher_affinities;  // groups 64 to 127, and so on
  bool uses_prefix_metrics = false;                   // the M flag
  bool supported = true;                              // all of it is understood

  auto operator<=>(const FlexAlgorithm&) const = default;
};

// A set of address families.
struct Families {
  bool ipv4 = false;
  bool ipv6 = false;

  bool has(Family family) const { return family == Family::ipv4 ? ipv4 : ipv6; }
  void add(Family family) { (family == Family::ipv4 ? ipv4 : ipv6) = true; }
  bool operator==(const Families&) const = default;
};

// RFC 8661 section 3.2.3.
inline constexpr uint8_t default_mapping_preference = 128;

// The bits of an IS-IS router in one topology (RFC 5120 section 4).
struct TopologyFlags {
  uint16_t topology = 0;
  bool overloaded = false;
  bool attached = false;

  bool operator==(const TopologyFlags&) const = default;
};

struct Node {
  NodeId id;
  std::string name;  // raw bytes
  std::vector<IpAddress> router_ids;
  std::vector<LabelRange> srgb;  // in the order advertised (RFC 8660 section 2.4)
  std::vector<uint8_t> algorithms;
  std::vector<FlexAlgorithm> definitions;
  std::optional<uint8_t> mpls_depth;      // the most labels that it can push
  std::optional<uint8_t> srv6_depth;      // the most SIDs in its H.Encaps
  bool pseudonode = false;                // a LAN
  bool overloaded = false;                // carries no transit traffic
  bool attached = false;                  // a way out of its level-1 area
  Area area;                              // in which it says all this
  std::vector<TopologyFlags> topologies;  // these replace `overloaded` and `attached`
  Families mpls_families;                 // none if it does not say
  uint8_t mapping_preference = default_mapping_preference;

  bool operator==(const Node&) const = default;
};

// An adjacency or peering SID of a link, or an End SID of a node.
struct AdvertisedSid {
  Sid sid;
  uint8_t algorithm = shortest_path;
  std::optional<SidInfo> info;   // a structure of all zeros is unknown
  NodeId lan_neighbor;           // on a link to a pseudonode, where this SID leads
  std::optional<Family> family;  // IS-IS has an adjacency label for each
  bool is_set = false;           // may stand for other links too
  bool is_index = false;         // `sid` is an offset into the node's SRGB

  bool operator==(const AdvertisedSid&) const = default;
};

// What a link says to flexible algorithms (RFC 9350 section 12).
struct FlexAttributes {
  std::optional<uint32_t> te_metric;
  std::optional<uint32_t> min_delay;
  std::vector<uint64_t> affinities;  // 64 groups in each
  std::vector<uint32_t> srlgs;

  bool operator==(const FlexAttributes&) const = default;
};

// One direction.
struct Link {
  NodeId from;
  NodeId to;
  std::vector<IpAddress> local_addresses;
  std::vector<IpAddress> remote_addresses;
  uint32_t local_interface = 0;
  uint32_t remote_interface = 0;
  uint32_t igp_metric = 1;
  std::optional<uint32_t> te_metric;
  std::optional<uint32_t> delay;  // microseconds
  uint64_t affinities = 0;        // bit n is administrative group n
  std::vector<uint32_t> srlgs;
  std::vector<AdvertisedSid> sids;  // the preferred first
  bool peering = false;             // to a BGP peer (RFC 9086), and so on no shortest path
  bool te_only = false;             // left out of SPF (RFC 5305 section 3)
  bool from_lan = false;            // that end is a pseudonode, whether or not a Node says so
  bool to_lan = false;
  Area area;
  FlexAttributes flex;  // a link of no IGP has its other attributes instead

  bool operator==(const Link&) const = default;
};

struct PrefixSid {
  uint32_t index = 0;
  uint8_t algorithm = shortest_path;
  bool php = true;
  bool explicit_null = false;

  bool operator==(const PrefixSid&) const = default;
};

// How a prefix came to be advertised in an area.
enum class RouteType : uint8_t {
  intra_area,
  inter_area,   // from another OSPF area, or from level 1 into level 2
  leaked_down,  // from level 2 into level 1
  external,
  external_2,  // OSPF's type 2, whose metric outweighs the way to it
  attached,    // the default route that the attached bit stands for
};

constexpr std::string_view to_string(RouteType type) {
  return std::array{
      "intra-area", "inter-area", "leaked-down", "external", "external-2", "attached"}[raw(type)];
}

// A mapping server's SIDs for so many prefixes in a row (RFC 9085 section 2.3.5).
struct Mapping {
  uint16_t size = 0;
  std::vector<PrefixSid> sids;  // of the first prefix
  bool attached = false;        // the prefixes are their advertisers' own
  bool domain_wide = false;

  bool operator==(const Mapping&) const = default;
};

// What the flags of an advertisement say about whose the prefix is.
struct PrefixFlags {
  bool stated = false;          // there are flags at all
  bool has_attributes = false;  // among them the Prefix Attribute Flags
  bool local = false;           // the advertiser's own, though not of the type intra-area
  bool redistributed = false;
  bool anycast = false;
  bool not_node = false;  // the N flag is there, and clear

  bool operator==(const PrefixFlags&) const = default;
};

struct NodePrefix {
  NodeId node;
  Prefix prefix;
  uint32_t metric = 0;
  std::vector<PrefixSid> sids;
  std::optional<uint8_t> locator_algorithm;  // set for an SRv6 locator
  Area area;
  RouteType type = RouteType::intra_area;
  PrefixFlags flags;
  bool reachable = true;  // or else it serves another purpose, such as a mapping
  bool has_metric = true;
  bool domain_wide = false;        // an OSPF external route, which is in no one area
  std::vector<IpAddress> sources;  // IDs of the router that advertised it first
  std::optional<IpAddress> forwarding_address;
  std::vector<std::pair<uint8_t, uint32_t>> flex_metrics;  // by algorithm
  std::vector<Mapping> mappings;

  bool operator==(const NodePrefix&) const = default;
};

// Only those with an End behavior, of any flavour, serve as the node's segment.
struct NodeSid {
  NodeId node;
  AdvertisedSid sid;
  std::vector<NodeId> peers;  // where it leads, if it is a peering SID (RFC 9514 section 7.2)

  bool operator==(const NodeSid&) const = default;
};

using Element = std::variant<Node, Link, NodePrefix, NodeSid>;

// Where a source delivers its view of the network.
class ElementSink {
 public:
  virtual ~ElementSink() = default;

  // The key is any bytes that name the element, such as its NLRI. No value removes it.
  virtual void set_element(const std::string& key, std::optional<Element> element) = 0;
};

}  // namespace srhead::topology
