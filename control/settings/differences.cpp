#include "control/settings/differences.hpp"

#include <algorithm>

#include "control/base/text.hpp"

namespace srhead::settings {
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
  bgp("router.id", &bgp::Config::router_id);
  bgp("router.asn", &bgp::Config::asn);
  bgp("bgp.listen", &bgp::Config::listen);
  bgp("bgp.cluster_id", &bgp::Config::cluster_id);
  bgp("bgp.multipath", &bgp::Config::multipath);
  bgp("bgp.codepoints", &bgp::Config::codepoints);
  const auto dataplane = compare(keys, "", running.dataplane, wanted.dataplane);
  dataplane("dataplane.workers", &io::Options::workers);
  dataplane("dataplane.hugepages", &io::Options::hugepages);
  dataplane("dataplane.eal_args", &io::Options::eal_args);
  dataplane("dataplane.idle", &io::Options::idle);
  dataplane("dataplane.rx_descriptors", &io::Options::rx_descriptors);
  dataplane("dataplane.tx_descriptors", &io::Options::tx_descriptors);
  dataplane("ports[].rx_queues", &io::Options::rx_queues);
  dataplane("host.rates", &io::Options::host_rates);
  const auto host = compare(keys, "host.", running.host, wanted.host);
  host("twins", &host::Options::twins);
  host("import_routes", &host::Options::import_routes);
  compare(keys, "metrics.", running.metrics, wanted.metrics)("listen", &MetricsOptions::listen);
  compare(keys, "srv6.", running.routing.node, wanted.routing.node)("source",
                                                                    &plan::Node::srv6_source);
  compare_ports(keys, running.routing.node.ports, wanted.routing.node.ports);
  compare_vrfs(keys, running.bgp.vrfs, wanted.bgp.vrfs);
  return keys;
}

Keys reloadable_keys(const Settings& running, const Settings& wanted) {
  using routing::Config;
  Keys keys;
  const auto node = compare(keys, "", running.routing.node, wanted.routing.node);
  node("router.ttl_model", &plan::Node::ttl_model);
  node("router.dscp_model", &plan::Node::dscp_model);
  node("router.icmp_per_second", &plan::Node::icmp_per_second);
  node("router.table_memory", &plan::Node::table_memory_mib);
  node("ports[].trusted", &plan::Node::ports);
  node("srv6.blocks", &plan::Node::sid_space);
  const auto routing = compare(keys, "", running.routing, wanted.routing);
  routing("neighbors", &Config::neighbors);
  routing("mpls", &Config::mpls);
  routing("srv6", &Config::srv6);
  routing("rules", &Config::rules);
  routing("forwarding_arrays", &Config::forwarding_arrays);
  routing("on_demand", &Config::on_demand);
  routing("selection", &Config::selection);
  routing("limits", &Config::limits);
  const auto protection =
      compare(keys, "protection.", running.routing.protection, wanted.routing.protection);
  protection("links", &routing::Protection::links);
  protection("ti_lfa", &routing::Protection::ti_lfa);
  const auto probes = compare(keys, "", running.liveness, wanted.liveness);
  probes("liveness", &liveness::Config::probing);
  probes("bfd.neighbors", &liveness::Config::neighbors);
  probes("bfd.reflector", &liveness::Config::reflector);
  const auto own = compare(keys, "", running.own_routes, wanted.own_routes);
  own("bgp.networks", &OwnRoutes::listed);
  own("vrfs", &OwnRoutes::vrfs);
  const auto top = compare(keys, "", running, wanted);
  top("log", &Settings::log);
  top("metrics", &Settings::metrics);
  return keys;
}

}  // namespace srhead::settings
