#include "perf/forwarding/workload.hpp"

#include <algorithm>
#include <memory>
#include <stdexcept>
#include <string>

#include "perf/forwarding/network.hpp"

namespace srhead::perf {
namespace {

using frames::Ip;
using frames::Octets;
using Answers = std::vector<Octets>;

constexpr size_t few_flows = 4096, many_flows = 1 << 18;
constexpr std::string_view binding_sid = "fc00:0:1::b1", tail_sid = "fc00:0:1::d4";

Octets datagram(size_t flow, size_t payload = 18) {
  return frames::udp(static_cast<uint16_t>(1024 + flow % 60000), 4000, payload);
}

Ip to(const IpAddress& destination) {
  return {address(destination.is_ipv4() ? "198.51.100.2" : "2001:db8:e::2"), destination};
}

Prefix prefix(std::string_view text) { return Prefix::parse(text).value(); }

// Each flow is one packet, and what may become of it.
struct Flow {
  uint16_t type = 0;
  Octets packet;
  Answers answers;
};

Flow routed(const Ip& header, const Octets& payload, const std::vector<List>& lists) {
  return {header.destination.is_ipv4() ? frames::ipv4_type : frames::ipv6_type, header(payload),
          pushed(lists, header.aged()(payload), header.traffic_class)};
}

Workload workload_of(routing::RoutingConfig config, PortId port, size_t flows,
                     const std::function<Flow(size_t)>& flow) {
  Workload workload{.config = std::move(config), .port = port};
  for (size_t i = 0; i < flows; ++i) {
    const Flow made = flow(i);
    workload.frames.push_back(arriving(port)(made.type, made.packet));
  }
  workload.expected = [flow](size_t i) { return flow(i).answers; };
  return workload;
}

// The same on every run, and without a pattern that a branch predictor could use.
uint32_t scramble(size_t number, uint32_t limit) {
  uint64_t bits = (number + 1) * 0x9E3779B97F4A7C15U;
  bits = (bits ^ bits >> 30) * 0xBF58476D1CE4E5B9U;
  return static_cast<uint32_t>(((bits ^ bits >> 27) * 0x94D049BB133111EBU >> 32) % limit);
}

// An MPLS and an SRv6 policy, each with routes and a binding SID.
routing::RoutingConfig two_policies() {
  routing::RoutingConfig config = base_config();
  policy::CandidatePath labels = path_of(label_lists(2)), sids = path_of(sid_lists(2));
  labels.binding_sids = {{Label{15001}}};
  sids.binding_sids = {{address(binding_sid)}};
  add_policy(config, 1, labels);
  add_policy(config, 2, sids);
  add_route(config, prefix("198.19.0.0/16"), 1);
  add_route(config, prefix("198.18.0.0/16"), 2);
  add_route(config, prefix("2001:db8:600::/48"), 2);
  return config;
}

Flow mpls_push(size_t i) { return routed(to(address("198.19.0.1")), datagram(i), label_lists(2)); }
Flow srv6_ipv4(size_t i) { return routed(to(address("198.18.0.1")), datagram(i), sid_lists(2)); }
Flow srv6_ipv6(size_t i) {
  return routed(to(address("2001:db8:600::1")), datagram(i), sid_lists(2));
}

Flow mpls_bsid(size_t i) {
  const Octets packet = to(address("198.18.0.1"))(datagram(i));
  return {frames::mpls_type, frames::labels({{15001}}) + packet, pushed(label_lists(2), packet)};
}

Flow to_binding_sid(size_t i, const IpAddress& sid, const std::vector<List>& lists) {
  const std::vector sids{sid, address("fc00:0:9::d")};
  const Octets inner = to(address("198.18.0.1"))(datagram(i));
  const IpAddress source = address("2001:db8:ff::9");
  return {frames::ipv6_type, Ip{source, sids[0], 43}(frames::srh(4, sids, 1) + inner),
          pushed(lists, Ip{source, sids[1], 43}.aged()(frames::srh(4, sids, 0) + inner))};
}

Flow srv6_bsid(size_t i) { return to_binding_sid(i, address(binding_sid), sid_lists(2)); }

Flow mixed(size_t i) {
  constexpr std::array kinds{mpls_push, mpls_bsid, srv6_ipv4, srv6_ipv6, srv6_bsid};
  return kinds.at(scramble(i, kinds.size()))(i);
}

// IP packets of 46, 576 and 1,500 bytes, in the ratio 7:4:1.
Flow imix(size_t i) {
  const uint32_t draw = scramble(i, 12);
  const size_t size = draw < 7 ? 46 : draw < 11 ? 576 : 1500;
  return routed(to(address("198.18.0.1")), datagram(i, size - 28), sid_lists(2));
}

template <Flow (*Make)(size_t), PortId Port, size_t Flows = few_flows>
Workload on_two_policies() {
  return workload_of(two_policies(), Port, Flows, Make);
}

Workload srv6_scale() {
  constexpr uint32_t policies = 10'000, routes = 100'000;
  routing::RoutingConfig config = base_config();
  for (uint32_t i = 0; i < policies; ++i) add_policy(config, 1 + i, path_of(sid_lists(4, i)));
  for (uint32_t i = 0; i < routes; ++i) {
    add_route(config, {numbered("10.0.0.0", i, 24), 24}, 1 + i % policies);
  }
  return workload_of(std::move(config), edge, many_flows, [](size_t i) {
    const uint32_t route = scramble(i, routes);
    return routed(to(numbered("10.0.0.1", route, 24)), datagram(i), sid_lists(4, route % policies));
  });
}

// At random over 1,000 policies, so that the packets of a burst share only their locator.
Workload many_binding_sids() {
  constexpr uint32_t policies = 1000;
  const auto sid_of = [](uint32_t policy) { return numbered("fc00:0:1::1:0", policy, 128); };
  routing::RoutingConfig config = base_config();
  for (uint32_t i = 0; i < policies; ++i) {
    policy::CandidatePath path = path_of(sid_lists(2, i));
    path.binding_sids = {{sid_of(i)}};
    add_policy(config, 1 + i, path);
  }
  return workload_of(std::move(config), core, few_flows, [=](size_t i) {
    const uint32_t policy = scramble(i, policies);
    return to_binding_sid(i, sid_of(policy), sid_lists(2, policy));
  });
}

Workload per_flow() {
  routing::RoutingConfig config = base_config();
  policy::CandidatePath composite;
  for (uint8_t i = 0; i < forwarding_classes; ++i) {
    add_policy(config, 10 + i, path_of(sid_lists(2, i)));
    composite.constituents.push_back({Color{10U + i}, Weight{1}, ForwardingClass{i}});
    config.rules.push_back({{.dscp = uint64_t{0xFF} << 8 * i}, ForwardingClass{i}});
  }
  add_policy(config, 1, composite);
  add_route(config, prefix("198.18.0.0/16"), 1);
  return workload_of(std::move(config), edge, few_flows, [](size_t i) {
    Ip header = to(address("198.18.0.1"));
    header.traffic_class = static_cast<uint8_t>(scramble(i, 64) << 2);
    return routed(header, datagram(i), sid_lists(2, header.traffic_class >> 5));
  });
}

// 1,000 routes in a VRF, each with a service SID of its own.
Workload vpn(Dataplane dataplane) {
  constexpr uint32_t routes = 1000;
  const bool is_mpls = dataplane == Dataplane::mpls;
  const auto service = [is_mpls](uint32_t route) {
    return is_mpls ? Sid{Label{30'000 + route}} : Sid{numbered("fc00:0:4:e000::", route, 80)};
  };
  routing::RoutingConfig config = two_policies();
  config.vrfs = {{"blue", Label{100}}};
  config.node.ports[raw(edge)].vrf = VrfId{1};
  Workload workload = workload_of(std::move(config), edge, few_flows, [=](size_t i) {
    const uint32_t route = scramble(i, routes);
    std::vector<List> lists = is_mpls ? label_lists(2) : sid_lists(2);
    for (List& list : lists) list.push_back(service(route));
    return routed(to(numbered("10.0.0.1", route, 24)), datagram(i), lists);
  });
  workload.learn = [=](routing::RouteSink& sink) {
    const routing::NextHopId next_hop = sink.acquire(
        {.address = endpoint(), .colors = {{Color{is_mpls ? 1U : 2U}}}, .service = dataplane});
    for (uint32_t i = 0; i < routes; ++i) {
      sink.set_route(VrfId{1}, {numbered("10.0.0.0", i, 24), 24}, routing::RouteSource::bgp,
                     std::array{routing::RoutePath{next_hop, service(i)}});
    }
  };
  return workload;
}

// Half of the packets match one of the rules, which steer them; the others follow the route.
Workload five_tuple_rules() {
  constexpr uint32_t rules = 100;
  routing::RoutingConfig config = two_policies();
  add_policy(config, 3, path_of(sid_lists(2, 3)));
  for (uint32_t i = 0; i < rules; ++i) {
    config.rules.push_back({.match = {.source = prefix("198.51.100.0/24"),
                                      .destination = Prefix(numbered("198.18.0.0", i, 24), 24),
                                      .protocol = 17,
                                      .source_port = Range<uint16_t>{1024, 65535},
                                      .destination_port = Range<uint16_t>{4000, 4010}},
                            .steer = policy::PolicyKey{Color{3}, endpoint()}});
  }
  return workload_of(std::move(config), edge, few_flows, [](size_t i) {
    const uint32_t subnet = scramble(i, 2 * rules);
    return routed(to(numbered("198.18.0.1", subnet, 24)), datagram(i),
                  sid_lists(2, subnet < rules ? 3 : 0));
  });
}

// Roughly as on the Internet: 25,000 /32s, each with seven longer prefixes of up to 48 bits.
Workload ipv6_routes() {
  constexpr uint32_t routes = 200'000, policies = 100;
  auto prefixes = std::make_shared<std::vector<Prefix>>();
  routing::RoutingConfig config = base_config();
  for (uint32_t i = 0; i < policies; ++i) add_policy(config, 1 + i, path_of(sid_lists(2, i)));
  for (uint32_t i = 0; i < routes; ++i) {
    constexpr std::array<uint8_t, 8> lengths{32, 36, 40, 44, 48, 48, 48, 48};
    const uint32_t block = i / 8 * 1021 + scramble(i / 8, 1021);
    const std::string base = numbered("2400::", block, 32).to_string();
    prefixes->emplace_back(numbered(base, i % 8 << 13 | scramble(i, 1 << 13), 48),
                           lengths.at(i % 8));
    add_route(config, prefixes->back(), 1 + i % policies);
  }
  return workload_of(std::move(config), edge, many_flows, [prefixes](size_t i) {
    const uint32_t route = scramble(i, routes);
    const IpAddress host = numbered((*prefixes)[route].address().to_string(), 1, 128);
    return routed(to(host), datagram(i), sid_lists(2, route % policies));
  });
}

// Return traffic leaves its tunnel here, and goes on to a neighbour.
routing::RoutingConfig tail_config() {
  routing::RoutingConfig config = base_config();
  config.mpls.local_labels = {Label{16001}};
  config.srv6.local_sids = {{.sid = address(tail_sid), .behavior = plan::Behavior::end_dt4}};
  config.routes.push_back({.prefix = prefix("198.18.0.0/16"), .via = {address("203.0.113.2")}});
  return config;
}

Workload mpls_tail() {
  return workload_of(tail_config(), core, few_flows, [](size_t i) -> Flow {
    const Ip inner = to(address("198.18.0.1"));
    return {frames::mpls_type,
            frames::labels({{16001}}) + inner(datagram(i)),
            {leaving().ip(inner.aged()(datagram(i)))}};
  });
}

// IPv4 options leave the vector path, so this is the cost of anything unusual.
Flow with_options(size_t i) {
  Ip header = to(address("198.18.0.1"));
  header.options = {1, 1, 1, 0};
  return routed(header, datagram(i), sid_lists(2));
}

Workload srv6_tail() {
  return workload_of(tail_config(), core, few_flows, [](size_t i) -> Flow {
    const Ip inner = to(address("198.18.0.1"));
    const Octets srh = frames::srh(4, {address("fc00:0:9::1"), address(tail_sid)}, 0);
    return {frames::ipv6_type,
            Ip{address("2001:db8:ff::9"), address(tail_sid), 43}(srh + inner(datagram(i))),
            {leaving().ip(inner.aged()(datagram(i)))}};
  });
}

struct NamedWorkload {
  std::string_view name;
  Workload (*make)();
};

constexpr auto workloads = std::to_array<NamedWorkload>({
    {"mpls-push", on_two_policies<mpls_push, edge>},
    {"mpls-bsid", on_two_policies<mpls_bsid, core>},
    {"srv6-ipv4", on_two_policies<srv6_ipv4, edge>},
    {"srv6-ipv6", on_two_policies<srv6_ipv6, edge>},
    {"srv6-bsid", on_two_policies<srv6_bsid, core>},
    {"srv6-scale", srv6_scale},
    {"per-flow", per_flow},
    {"mixed", on_two_policies<mixed, core, many_flows>},
    {"imix", on_two_policies<imix, edge>},
    {"srv6-bsids", many_binding_sids},
    {"mpls-vpn", [] { return vpn(Dataplane::mpls); }},
    {"srv6-vpn", [] { return vpn(Dataplane::srv6); }},
    {"rules", five_tuple_rules},
    {"ipv6-routes", ipv6_routes},
    {"mpls-tail", mpls_tail},
    {"srv6-tail", srv6_tail},
    {"ipv4-options", on_two_policies<with_options, edge>},
});

}  // namespace

std::vector<std::string_view> workload_names() {
  std::vector<std::string_view> names;
  names.reserve(std::size(workloads));
  for (const NamedWorkload& workload : workloads) names.push_back(workload.name);
  return names;
}

Workload make_workload(std::string_view name) {
  const auto* found = std::ranges::find(workloads, name, &NamedWorkload::name);
  if (found == workloads.end())
    throw std::invalid_argument("no workload is called " + std::string(name));
  return found->make();
}

}  // namespace srhead::perf
