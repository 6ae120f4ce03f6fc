#pragma once

#include <string>
#include <variant>
#include <vector>

#include "control/net/prefix.hpp"
#include "control/policy/dynamic_path.hpp"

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

  bool operator==(const FlexAlgorithm&) const = default;
};

struct Node {
  NodeId id;
  std::string name;  // raw bytes
  std::vector<IpAddress> router_ids;
  std::vector<LabelRange> srgb;  // in the order advertised (RFC 8660 section 2.4)
  std::vector<uint8_t> algorithms;
  std::vector<FlexAlgorithm> definitions;
  std::optional<uint8_t> mpls_depth;  // the most labels that it can push
  std::optional<uint8_t> srv6_depth;  // the most SIDs in its H.Encaps
  bool pseudonode = false;            // a LAN
  bool overloaded = false;            // carries no transit traffic

  bool operator==(const Node&) const = default;
};

// An adjacency or peering SID of a link, or an End SID of a node.
struct LocalSid {
  Sid sid;
  uint8_t algorithm = shortest_path;
  std::optional<SidInfo> info;  // a structure of all zeros is unknown
  NodeId lan_neighbor;          // on a link to a pseudonode, where this SID leads

  bool operator==(const LocalSid&) const = default;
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
  std::vector<LocalSid> sids;  // the preferred first
  bool peering = false;        // to a BGP peer (RFC 9086), and so on no shortest path

  bool operator==(const Link&) const = default;
};

struct PrefixSid {
  uint32_t index = 0;
  uint8_t algorithm = shortest_path;
  bool php = true;
  bool explicit_null = false;

  bool operator==(const PrefixSid&) const = default;
};

struct NodePrefix {
  NodeId node;
  Prefix prefix;
  uint32_t metric = 0;
  std::vector<PrefixSid> sids;
  std::optional<uint8_t> locator_algorithm;  // set for an SRv6 locator

  bool operator==(const NodePrefix&) const = default;
};

// Only those with an End behavior, of any flavour, serve as the node's segment.
struct NodeSid {
  NodeId node;
  LocalSid sid;

  bool operator==(const NodeSid&) const = default;
};

using Element = std::variant<Node, Link, NodePrefix, NodeSid>;

// Where a source delivers its view of the network.
class Sink {
 public:
  virtual ~Sink() = default;

  // The key is any bytes that name the element, such as its NLRI. No value removes it.
  virtual void set_element(const std::string& key, std::optional<Element> element) = 0;
};

}  // namespace srhead::topology
