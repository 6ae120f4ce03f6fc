#include "perf/forwarding/network.hpp"

namespace srhead::perf {
namespace {

constexpr MacAddress edge_mac{{2, 0, 0, 0, 1, 1}}, core_mac{{2, 0, 0, 0, 2, 1}};
constexpr MacAddress neighbor_mac{{2, 0, 0, 0, 2, 2}};
constexpr std::string_view srv6_source = "fc00:0:1::1";
constexpr uint8_t leaving_ttl = 63;

plan::Port port_of(const char* name, MacAddress mac, std::string_view ipv4, std::string_view ipv6) {
  return {
      .name = name,
      .device = name,
      .addresses = {InterfaceAddress::parse(ipv4).value(), InterfaceAddress::parse(ipv6).value()},
      .mac = mac,
      .mtu = 1700};
}

frames::Octets with_labels(const List& list, const frames::Octets& packet, uint8_t traffic_class) {
  std::vector<frames::Entry> stack;
  for (const Sid& sid : list) {
    stack.push_back(
        {raw(std::get<Label>(sid)), leaving_ttl, static_cast<uint8_t>(traffic_class >> 5)});
  }
  return leaving().mpls(frames::labels(stack) + packet);
}

frames::Octets with_sids(const List& list, const frames::Octets& packet, uint8_t traffic_class) {
  std::vector<IpAddress> sids;
  for (const Sid& sid : list) sids.push_back(std::get<IpAddress>(sid));
  const frames::Ip outer{address(srv6_source), sids.front(), 43, leaving_ttl, traffic_class};
  const frames::Octets srh = frames::srh(packet[0] >> 4 == 4 ? 4 : 41, sids, sids.size() - 1);
  return leaving().ip(outer(srh + packet));
}

}  // namespace

IpAddress address(std::string_view text) { return IpAddress::parse(text).value(); }

IpAddress numbered(std::string_view base, uint32_t number, unsigned end) {
  const IpAddress first = address(base);
  frames::Octets bytes = frames::octets(first);
  for (size_t at = end / 8; number != 0; number >>= 8) {
    number += bytes.at(--at);
    bytes[at] = static_cast<uint8_t>(number);
  }
  return IpAddress(first.family(), bytes);
}

IpAddress endpoint() { return address("fc00:0:4::1"); }

routing::RoutingConfig base_config() {
  const IpAddress ipv4 = address("203.0.113.2"), ipv6 = address("2001:db8:c1::2");
  const Prefix locator = Prefix::parse("fc00:0:1::/48").value();
  routing::RoutingConfig config;
  config.node = {.router_id = address("192.0.2.1"),
                 .ports = {port_of("edge", edge_mac, "198.51.100.1/24", "2001:db8:e::1/64"),
                           port_of("core", core_mac, "203.0.113.1/25", "2001:db8:c1::1/64")},
                 .srv6_source = address(srv6_source),
                 .sid_space = {locator}};
  config.node.ports[raw(core)].trusted = true;
  config.neighbors = {{{core, ipv4}, neighbor_mac}, {{core, ipv6}, neighbor_mac}};
  config.routes = {{.prefix = Prefix::parse("fc00:0:2::/48").value(), .via = {ipv6}}};
  config.mpls.routes = {{.labels = {Label{16000}, Label{16999}}, .via = {ipv4}}};
  config.srv6.locators = {locator};
  return config;
}

frames::Ethernet arriving(PortId port) {
  return {port == edge ? edge_mac : core_mac, {{2, 0, 0, 0, 1, 2}}};
}

frames::Ethernet leaving() { return {neighbor_mac, core_mac}; }

std::vector<List> label_lists(size_t count) {
  std::vector<List> lists;
  lists.reserve(count);
  for (uint32_t i = 0; i < count; ++i) {
    lists.push_back({Label{16002 + i}, Label{17000 + i}, Label{16004}});
  }
  return lists;
}

std::vector<List> sid_lists(size_t count, uint32_t policy) {
  std::vector<List> lists;
  lists.reserve(count);
  for (uint32_t i = 0; i < count; ++i) {
    lists.push_back({address("fc00:0:2::1"), numbered("fc00:0:5::", policy << 16 | i, 128),
                     address("fc00:0:4::d")});
  }
  return lists;
}

policy::CandidatePath path_of(const std::vector<List>& lists) {
  policy::CandidatePath path;
  for (const List& list : lists) {
    auto& added = path.segment_lists.emplace_back();
    added.weight = Weight{&list == &lists.front() ? 3U : 1U};
    for (const Sid& sid : list) added.segments.push_back(policy::Segment::of(sid));
  }
  return path;
}

void add_policy(routing::RoutingConfig& config, uint32_t color, policy::CandidatePath path) {
  config.policies.push_back({{Color{color}, endpoint()}, {std::move(path)}});
}

routing::StaticRoute& add_route(routing::RoutingConfig& config, const Prefix& prefix,
                                uint32_t color) {
  return config.routes.emplace_back(
      routing::StaticRoute{.prefix = prefix, .via = {endpoint()}, .colors = {{Color{color}}}});
}

std::vector<frames::Octets> pushed(const std::vector<List>& lists, const frames::Octets& packet,
                                   uint8_t traffic_class) {
  std::vector<frames::Octets> answers;
  for (const List& list : lists) {
    const bool is_mpls = dataplane_of(list.front()) == Dataplane::mpls;
    answers.push_back((is_mpls ? with_labels : with_sids)(list, packet, traffic_class));
  }
  return answers;
}

}  // namespace srhead::perf
