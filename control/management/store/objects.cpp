#include "control/management/store/objects.hpp"

#include <utility>

#include "control/management/config/references.hpp"

namespace srhead::store {

std::string policy_path(const policy::PolicyKey& key) {
  return fmt::format("{}{}/{}", policies_path, key.color, key.endpoint);
}

std::string candidate_path_path(const policy::PolicyKey& key, uint32_t discriminator) {
  return fmt::format("{}/candidate-paths/{}", policy_path(key), discriminator);
}

std::string route_path(std::string_view vrf, const Prefix& prefix) {
  return fmt::format("{}{}/{}", routes_path, vrf, prefix);
}

std::string peer_path(std::string_view vrf, const IpAddress& address) {
  return fmt::format("{}{}{}", peers_path, address,
                     vrf == config::global_vrf_name ? "" : fmt::format("@{}", vrf));
}

Objects take_objects(config::Settings& settings) {
  Objects objects;
  const auto add = [&](const std::string& path, Object&& object) {
    objects.emplace(path, std::make_shared<Object>(std::move(object)));
  };
  for (routing::StaticPolicy& policy : std::exchange(settings.routing.policies, {})) {
    for (policy::CandidatePath& path : policy.candidate_paths) {
      const auto shared = std::make_shared<policy::CandidatePath>(std::move(path));
      add(candidate_path_path(policy.key, shared->id.discriminator),
          ConfiguredPath{policy.key, shared});
    }
  }
  for (const routing::StaticRoute& route : std::exchange(settings.routing.routes, {})) {
    add(route_path(config::name_of(route.vrf, settings.routing), route.prefix), route);
  }
  for (const bgp::PeerConfig& peer : std::exchange(settings.bgp.peers, {})) {
    add(peer_path(config::name_of(peer.vrf, settings.routing), peer.address), peer);
  }
  if (!settings.routing.topology.empty()) {
    add(std::string(topology_path), StaticTopology{std::exchange(settings.routing.topology, {})});
  }
  return objects;
}

}  // namespace srhead::store
