#pragma once

#include <map>
#include <variant>

#include "control/management/config/settings.hpp"

// The pieces of the configuration that REST can change one by one.
namespace srhead::store {

struct ConfiguredPath {
  policy::PolicyKey key;
  std::shared_ptr<const policy::CandidatePath> path;

  bool operator==(const ConfiguredPath& other) const {
    return key == other.key && *path == *other.path;
  }
};

struct NumberedRule {
  std::optional<uint32_t> number;  // the file's rules have none
  routing::StaticRule rule;

  bool operator==(const NumberedRule&) const = default;
};

struct ShutPolicy {
  policy::PolicyKey key;

  bool operator==(const ShutPolicy&) const = default;
};

struct ShutPort {
  PortId port{};

  bool operator==(const ShutPort&) const = default;
};

struct StaticTopology {
  std::vector<topology::Element> elements;

  bool operator==(const StaticTopology&) const = default;
};

using Object = std::variant<ConfiguredPath, routing::StaticRoute, NumberedRule, bgp::PeerConfig,
                            ShutPolicy, ShutPort, StaticTopology>;

// Each is known by its REST path, in one spelling. Being const, they can be shared among threads.
using Objects = std::map<std::string, std::shared_ptr<const Object>, std::less<>>;

inline constexpr std::string_view policies_path = "/v1/policies/";
inline constexpr std::string_view routes_path = "/v1/routes/";
inline constexpr std::string_view rules_path = "/v1/rules/";
inline constexpr std::string_view peers_path = "/v1/bgp/peers/";
inline constexpr std::string_view topology_path = "/v1/topology";

std::string policy_path(const policy::PolicyKey& key);
std::string candidate_path_path(const policy::PolicyKey& key, uint32_t discriminator);
std::string route_path(std::string_view vrf, const Prefix& prefix);
std::string peer_path(std::string_view vrf, const IpAddress& address);

// Moves the candidate paths, routes, peers and topology out of the settings.
Objects take_objects(config::Settings& settings);

}  // namespace srhead::store
