#include "control/management/config/differences.hpp"

#include <algorithm>

#include "control/base/text.hpp"

namespace srhead::config {
namespace {

using Keys = std::vector<std::string>;

// Notes the members in which two values of one type differ.
template <typename T>
struct Comparison {
  template <typename Member>
  void operator()(std::string_view key, Member T::* member) const {
    if (before.*member != after.*member) keys.push_back(prefix + std::string(key));
  }

  Keys& keys;
  std::string prefix;
  const T& before;
  const T& after;
};

template <typename T>
Comparison<T> compare(Keys& keys, std::string prefix, const T& before, const T& after) {
  return {keys, std::move(prefix), before, after};
}

void compare_ports(Keys& keys, const std::vector<plan::Port>& before,
                   const std::vector<plan::Port>& after) {
  using plan::Port;
  if (!std::ranges::equal(before, after, {}, &Port::name, &Port::name)) {
    keys.emplace_back("ports");
    return;
  }
  for (size_t at = 0; at < before.size(); ++at) {
    const auto port = compare(keys, fmt::format("ports[{}].", at), before[at], after[at]);
    port("device", &Port::device);
    port("vlan", &Port::vlan);
    port("addresses", &Port::addresses);
    port("mac", &Port::mac);
    port("mtu", &Port::mtu);
    port("vrf", &Port::vrf);
  }
}

void compare_vrfs(Keys& keys, const std::vector<bgp::VrfConfig>& before,
                  const std::vector<bgp::VrfConfig>& after) {
  using Vrf = bgp::VrfConfig;
  if (!std::ranges::equal(before, after, {}, &Vrf::name, &Vrf::name)) {
    keys.emplace_back("vrfs");
    return;
  }
  for (size_t at = 0; at < before.size(); ++at) {
    const auto vrf = compare(keys, fmt::format("vrfs[{}].", at), before[at], after[at]);
    vrf("rd", &Vrf::rd);
    vrf("import", &Vrf::import_targets);
    vrf("export", &Vrf::export_targets);
    vrf("label", &Vrf::label);
    vrf("sid", &Vrf::sid);
  }
}

}  // namespace

Keys keys_needing_restart(const Settings& running, const Settings& wanted) {
  Keys keys;
  const auto bgp = compare(keys, "", running.bgp, wanted.bgp);
  bgp("router.id", &bgp::BgpConfig::router_id);
  bgp("router.asn", &bgp::BgpConfig::asn);
  bgp("bgp.listen", &bgp::BgpConfig::listen);
  bgp("bgp.cluster_id", &bgp::BgpConfig::cluster_id);
  bgp("bgp.multipath", &bgp::BgpConfig::multipath);
  bgp("bgp.codepoints", &bgp::BgpConfig::codepoints);
  const auto dataplane = compare(keys, "", running.dataplane, wanted.dataplane);
  dataplane("dataplane.workers", &fastpath::EngineOptions::workers);
  dataplane("dataplane.hugepages", &fastpath::EngineOptions::hugepages);
  dataplane("dataplane.eal_args", &fastpath::EngineOptions::eal_args);
  dataplane("dataplane.idle", &fastpath::EngineOptions::idle);
  dataplane("dataplane.rx_descriptors", &fastpath::EngineOptions::rx_descriptors);
  dataplane("dataplane.tx_descriptors", &fastpath::EngineOptions::tx_descriptors);
  dataplane("ports[].rx_queues", &fastpath::EngineOptions::rx_queues);
  dataplane("host.rates", &fastpath::EngineOptions::host_rates);
  const auto host = compare(keys, "host.", running.host, wanted.host);
  host("twins", &kernel::HostOptions::host_interfaces);
  host("import_routes", &kernel::HostOptions::import_routes);
  compare(keys, "metrics.", running.metrics, wanted.metrics)("listen", &MetricsOptions::listen);
  compare(keys, "srv6.", running.routing.node, wanted.routing.node)("source",
                                                                    &plan::LocalNode::srv6_source);
  compare_ports(keys, running.routing.node.ports, wanted.routing.node.ports);
  compare_vrfs(keys, running.bgp.vrfs, wanted.bgp.vrfs);
  return keys;
}

Keys reloadable_keys(const Settings& running, const Settings& wanted) {
  using routing::RoutingConfig;
  Keys keys;
  const auto node = compare(keys, "", running.routing.node, wanted.routing.node);
  node("router.ttl_model", &plan::LocalNode::ttl_model);
  node("router.dscp_model", &plan::LocalNode::dscp_model);
  node("router.icmp_per_second", &plan::LocalNode::icmp_per_second);
  node("router.table_memory", &plan::LocalNode::table_memory_mib);
  node("ports[].trusted", &plan::LocalNode::ports);
  node("srv6.blocks", &plan::LocalNode::sid_space);
  const auto routing = compare(keys, "", running.routing, wanted.routing);
  routing("neighbors", &RoutingConfig::neighbors);
  routing("mpls", &RoutingConfig::mpls);
  routing("srv6", &RoutingConfig::srv6);
  routing("rules", &RoutingConfig::rules);
  routing("forwarding_arrays", &RoutingConfig::forwarding_arrays);
  routing("on_demand", &RoutingConfig::on_demand);
  routing("selection", &RoutingConfig::selection);
  routing("limits", &RoutingConfig::limits);
  const auto protection =
      compare(keys, "protection.", running.routing.protection, wanted.routing.protection);
  protection("links", &routing::Protection::links);
  protection("ti_lfa", &routing::Protection::ti_lfa);
  const auto probes = compare(keys, "", running.liveness, wanted.liveness);
  probes("liveness", &bfd::BfdConfig::probing);
  probes("bfd.neighbors", &bfd::BfdConfig::neighbors);
  probes("bfd.reflector", &bfd::BfdConfig::reflector);
  const auto own = compare(keys, "", running.own_routes, wanted.own_routes);
  own("bgp.networks", &OwnRoutes::listed);
  own("vrfs", &OwnRoutes::vrfs);
  const auto top = compare(keys, "", running, wanted);
  top("log", &Settings::log);
  top("metrics", &Settings::metrics);
  return keys;
}

}  // namespace srhead::config
