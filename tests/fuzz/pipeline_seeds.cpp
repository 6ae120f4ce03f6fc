#include "tests/fuzz/pipeline_seeds.hpp"

#include "control/fib/compiler/standby.hpp"
#include "tests/fuzz/notation.hpp"

namespace srhead::fuzz::packets {
namespace {

using namespace rig;
using frames::operator+;

// Entry N is 198.18.N.0/24, 2001:db8:600:N::/64, fc00:0:1::N, and labels 100 + N and 200 + N.
constexpr uint32_t entries = 16;

IpAddress numbered(std::string_view front, uint32_t number, std::string_view back = "") {
  return ip(fmt::format("{}{:x}{}", front, number, back));
}

IpAddress ipv4_of(uint32_t entry) { return IpAddress::from_ipv4(0xC6120001 + (entry << 8)); }
IpAddress ipv6_of(uint32_t entry) { return numbered("2001:db8:600:", entry, "::1"); }
IpAddress sid_of(uint32_t entry) { return numbered("fc00:0:1::", entry); }

std::vector<plan::Steer> steers(Rig& rig) {
  plan::Branch reduced = sid_list(numbered_sids(2), tagged_core), null = plain(core);
  plan::Branch special = label_list({20, 21}), unknown = label_list({20});
  plan::Branch watched = label_list({22});
  reduced.reduced = true;
  null.explicit_null = {true, true};
  special.members[0].labels[0].tc = 4;
  unknown.members[0].next_hop.address = ip("192.0.2.250");
  watched.watch = plan::WatchId{1};
  plan::Group classes = group_of({watched, label_list({23}, tagged_core)});
  classes.splits[0].fallbacks = {{label_list({24}, edge)}};
  classes.splits.push_back({{sid_list(numbered_sids(3))}});
  classes.split_of_class[3] = 1;
  const Sid service = ip("fc00:0:4::d");
  return {{rig.add(plain(core))},
          {rig.add(label_list({20, 21, 22}))},
          {rig.add(sid_list(numbered_sids(1)))},
          {rig.add(sid_list(numbered_sids(3)))},
          {rig.add(sid_list(numbered_sids(16), tagged_core))},
          {rig.add(label_list(std::vector(16, 20U)))},
          {rig.add(reduced), service},
          {rig.add(sid_list(numbered_sids(2))), service},
          {rig.add(plain(core)), service},
          {rig.add(label_list({20})), Label{40}},
          {rig.add(null)},
          {rig.add(special)},
          {rig.add(unknown)},
          {rig.add(classes)},
          {rig.add(plan::Branch{})},
          {rig.add(plan::Group{{{.refusal = plan::Refusal::policy_invalid}}})}};
}

plan::LocalSid local_sid(uint32_t entry, plan::SlotId slot) {
  const auto behavior = entry < 8 ? static_cast<plan::Behavior>(entry) : plan::Behavior::binding;
  if (entry == 8) return {plan::Behavior::end, {true, true}};
  return {behavior, {entry == 2, entry == 2}, slot, entry == 7 ? blue : global_vrf};
}

void set_options(Rig& rig, unsigned router, plan::SlotId steered) {
  const plan::Rule by_dscp{{.dscp = 0xFF00}, ForwardingClass{3}};
  if (router == 1) {
    rig.reconfigure([](plan::LocalNode& node) { node.ttl_model = plan::TunnelModel::pipe; });
    rig.compiler.apply({.rules = {{by_dscp}}});
  } else if (router == 2) {
    rig.reconfigure([](plan::LocalNode& node) {
      node.dscp_model = plan::TunnelModel::uniform;
      node.ports[raw(core)].mtu = node.ports[raw(tagged_core)].mtu = 576;
    });
    rig.tables.alarms().raise(
        rig.tables.alarms()
            .watch(rig.compiler.standby().hold_watch(plan::WatchId{1}, steered))
            .alarm);
    rig.tables.alarms().raise(rig.tables.alarms().of_port(raw(tagged_core)));
  } else if (router == 3) {
    rig.compiler.apply({.rules = {{by_dscp,
                                   {{.destination_port = Range<uint16_t>{0, 50}}, {}, steered},
                                   {{.port = tenant, .source = cidr("10.0.0.0/8")}, {}, steered},
                                   {{.vlan = 200}, ForwardingClass{3}}}}});
  }
}

Octets tunnel(const IpAddress& sid, size_t left, const IpAddress& next, const Octets& inner) {
  return Ip{ipv6().source, sid, 43}(srh(inner[0] >> 4 == 4 ? 4 : 41, {sid, next}, left) + inner);
}

Seed seed(std::string title, bool is_sound, unsigned settings, const std::vector<Octets>& frames,
          uint8_t treatment = mend_outer, uint8_t growth = 0) {
  std::vector<Bytes> parts{{static_cast<uint8_t>(settings)}};
  for (const Octets& frame : frames) parts.push_back(Octets{treatment, growth} + frame);
  return {std::move(title), is_sound, input_of(parts)};
}

void add_entry_seeds(std::vector<Seed>& all, uint32_t entry) {
  const Octets v4 = Ip{ipv4().source, ipv4_of(entry), 17, 64, 0, 0}(udp(1, 4000, 2));
  const Octets v6 = Ip{ipv6().source, ipv6_of(entry)}(udp(1, 4000, 2));
  const Octets inner = Ip{ipv4().source, ipv4_of(1)}(udp(1));
  const auto add = [&](std::string_view what, bool is_sound, unsigned settings,
                       const std::vector<Octets>& frames, uint8_t growth = 0) {
    all.push_back(seed(fmt::format("{} for entry {}", what, entry), is_sound,
                       settings | entry % routers, frames, mend_outer | mend_inner, growth));
  };
  const frames::Ethernet inside = from(entry % 2 == 0 ? core : tagged_core);
  const bool forwards = entry < 14, ends = entry >= 2 && entry <= 8 && entry != 4 && entry != 6;
  add("IP", forwards, 0, {from(edge).ip(v4), from(tenant).ip(v6)});
  add("fragments", forwards, entry % 2 * chained, {from(edge).ip(v4)}, 200);
  add("a popped label", entry != 15, on_core, {inside.mpls(labels({{100 + entry}}) + inner)});
  add("a kept label", forwards, on_core, {inside.mpls(labels({{200 + entry}, {30}}) + v6)});
  add("a SID with another after it", entry < 3 || (entry > 7 && entry < 15), on_core,
      {inside.ip(tunnel(sid_of(entry), 1, ipv6_of(1), inner))});
  add("a last SID", ends, on_core, {inside.ip(tunnel(sid_of(entry), 0, sid_of(entry), inner))});
}

}  // namespace

void install(Rig& rig, unsigned router) {
  const std::vector<plan::Steer> paths = steers(rig);
  for (uint32_t entry = 0; entry < entries; ++entry) {
    const plan::SlotId slot = paths.at(entry).slot;
    for (const VrfId vrf : {global_vrf, blue}) {
      rig.route(Prefix(ipv4_of(entry), 24).to_string(), plan::Forward{{paths[entry]}}, vrf);
      rig.route(Prefix(ipv6_of(entry), 64).to_string(), plan::Forward{{paths[entry]}}, vrf);
    }
    rig.route(Prefix::host(sid_of(entry)).to_string(), local_sid(entry, slot));
    rig.label(100 + entry, plan::PopTo{slot});
    rig.label(200 + entry, plan::SwitchTo{slot});
  }
  rig.route("198.18.0.0/16", plan::Forward{{paths[1], paths[7]}});
  rig.route("fc00::/32", paths[0].slot);
  rig.route("fc00:0:1::/48", plan::Refusal::unknown_sid);
  rig.route("fc00:0:e::/48", plan::LocalSid{.flavors = {true, true, SidStructure{32, 16, 0, 80}}});
  rig.label(16, plan::Terminate{});
  rig.label(17, plan::Terminate{blue});
  set_options(rig, router, paths[3].slot);
}

std::vector<Seed> seeds() {
  std::vector<Seed> all;
  for (uint32_t entry = 0; entry < entries; ++entry) add_entry_seeds(all, entry);

  const Ip own{ipv4().source, ip("198.51.100.1")}, probe{ipv4().source, ip("127.0.0.1"), 17, 1};
  Ip with_options = ipv4("198.18.1.1"), extended = ipv6("2001:db8:600:1::1");
  with_options.options = {0x83, 3, 4, 1, 7, 3, 4, 0};
  with_options.fragment = extended.protocol = 0;
  const Octets v4 = ipv4()(udp(1)), v6 = ipv6()(udp(1));
  const Octets extensions{44, 0, 1, 4, 0, 0, 0, 0, 58, 0, 0, 0, 0, 0, 0, 1, 128, 0, 0, 0};
  const auto edge_ip = [](const Octets& packet) { return from(edge).ip(packet); };
  const auto core_ip = [](const Octets& packet) { return from(core).ip(packet); };
  const auto labelled = [](const std::vector<Entry>& stack, const Octets& packet) {
    return from(core).mpls(labels(stack) + packet);
  };
  all.insert(
      all.end(),
      {seed("for the host", true, 0,
            {edge_ip(own(udp(49152, 3784, 24))), edge_ip(ipv6("fe80::1")(udp(7784, 7784, 24))),
             from(edge)(0x0806, Octets(28)), from(edge)(3, {0xFE, 0xFE, 3})}),
       seed("attached", true, 0, {edge_ip(ipv4("203.0.113.9")(udp(1)))}),
       seed("options", true, 0, {edge_ip(with_options(udp(1)))}, mend_outer, 250),
       seed("extension headers", true, 3, {edge_ip(extended(extensions))}),
       seed("a full burst", true, 3, {edge_ip(v4), edge_ip(v6), edge_ip(ipv4()(udp(1, 2)))}, 0xF1),
       seed("our labels", true, on_core, {labelled({{16}, {17}}, v4), labelled({{2}}, v6)}),
       seed("a tunnel into a VRF", true, on_core | 0x20,
            {labelled({{17}}, v6), core_ip(Ip{ipv6().source, sid_of(7), 41}(v6))}),
       seed("compressed SIDs", true, on_core, {core_ip(ipv6("fc00:0:e:e:2::")(udp(1)))}),
       seed("a probe", true, on_core, {labelled({{16}}, probe(udp(49152, 7784, 24)))}),
       seed("TTLs that run out", false, on_core | few_mbufs,
            {labelled({{101, 1}}, v4), core_ip(ipv6().aged(63)(udp(1))),
             core_ip(Ip{ipv6().source, sid_of(1), 43, 1}(srh(4, {sid_of(1), sid_of(7)}, 1) + v4))}),
       seed("too big", false, 2, {edge_ip(v4), edge_ip(v6)}, mend_outer, 180),
       seed("SIDs and labels from outside", false, 0,
            {edge_ip(tunnel(sid_of(9), 1, ipv6_of(1), v4)), from(edge).mpls(labels({{101}}) + v4)}),
       seed("a forged source that is a SID", false, 0,
            {edge_ip(Ip{sid_of(7), ipv6_of(1), 17, 1}(udp(1)))}),
       seed("a frame that ends before its type", false, 0, {Octets(12)}),
       seed("a bare IPv4 header, under rules and through a guard of the trie", true, 3,
            {edge_ip(ipv4("198.51.100.2")({}))})});
  return all;
}

}  // namespace srhead::fuzz::packets
