// Most of these vectors give their expectations in ExaBGP's JSON, so the decoded values are put
// likewise.

#include "tests/control/protocols/bgp/codec/vectors.hpp"

#include <fmt/ranges.h>

#include <set>

#include "control/base/overloaded.hpp"
#include "control/protocols/bgp/families/link_state/element.hpp"
#include "control/protocols/bgp/families/link_state/values.hpp"

namespace srhead::bgp {
namespace {

// No path depends on these, so they are passed on unread.
const std::set<std::string> unread{"area-ids",
                                   "sr-capability-flags",
                                   "generic-lsid-1036",
                                   "sr-prefix-attribute-flags",
                                   "maximum-link-bandwidth",
                                   "maximum-reservable-link-bandwidth",
                                   "unreserved-bandwidth",
                                   "unidirectional-delay-variation",
                                   "multi-topology-ids",
                                   "remote-router-ids"};

Json texts(const std::vector<IpAddress>& addresses) {
  Json list = Json::array();
  for (const IpAddress& address : addresses) list.push_back(address.to_string());
  return list;
}

void expect_node(const LsNode& node, const Json& descriptors) {
  for (const Json& descriptor : descriptors) {
    EXPECT_EQ(descriptor.value("autonomous-system", raw(node.asn)), raw(node.asn));
    if (descriptor.contains("router-id")) {
      EXPECT_EQ(node.router_id, hex(descriptor["router-id"].get<std::string>()));
      EXPECT_EQ(is_pseudonode(node), descriptor.contains("psn"));
    }
  }
}

void expect_nlri(const LsNlri& nlri, const IpAddress& next_hop, const Json& expected) {
  const std::array kinds{"", "bgpls-node", "bgpls-link", "bgpls-prefix-v4"};
  Json found{{"ls-nlri-type", kinds.at(raw(nlri.type))},
             {"l3-routing-topology", nlri.instance},
             {"protocol-id", raw(nlri.protocol)},
             {"nexthop", next_hop.to_string()},
             {"interface-addresses", texts(nlri.local_addresses)},
             {"neighbor-addresses", texts(nlri.remote_addresses)},
             {"link-identifiers", Json::array()}};
  if (nlri.prefix)
    found["ip-reachability-tlv"] = found["ip-reach-prefix"] = nlri.prefix->to_string();
  if (nlri.local_interface != 0) {
    found["link-identifiers"].push_back(
        {{"link-local-id", nlri.local_interface}, {"link-remote-id", nlri.remote_interface}});
  }
  for (const auto& [key, value] : expected.items()) {
    if (key.ends_with("node-descriptors")) {
      expect_node(key.starts_with("remote") ? nlri.remote : nlri.local, value);
    } else if (!unread.contains(key)) {
      EXPECT_EQ(found[key], value) << key;
    }
  }
}

// The protected ones first.
std::vector<topology::AdvertisedSid> expected_sids(const LsNlri& nlri, Json list) {
  std::stable_partition(list.begin(), list.end(),
                        [](const Json& sid) { return sid["flags"]["B"] == 1; });
  std::vector<topology::AdvertisedSid> sids;
  for (const Json& sid : list) {
    if (sid.contains("sids")) {
      sids.push_back({.sid = sid["sids"][0].get<Label>(),
                      .family = sid["flags"]["F"] == 1 ? Family::ipv6 : Family::ipv4});
      continue;
    }
    const Json& parts = sid["srv6-sid-structure"];
    const SidInfo info{
        sid["behavior"],
        {parts["loc_block_len"], parts["loc_node_len"], parts["func_len"], parts["arg_len"]}};
    const Bytes neighbor = hex(sid.value("neighbor-id", ""));
    sids.push_back({ip(sid["sid"].get<std::string>()), sid["algorithm"], info,
                    neighbor.empty() ? "" : nlri.name_of({nlri.local.asn, neighbor})});
  }
  return sids;
}

Json describe_node(const topology::Node& node) {
  const LabelRange srgb = node.srgb.at(0);
  return {{"node-name", node.name},
          {"local-router-ids", texts(node.router_ids)},
          {"sids", Json::array({{raw(srgb.last) - raw(srgb.first) + 1, raw(srgb.first)}})},
          {"sr-algorithms", node.algorithms},
          {"generic-lsid-266", Json::array({fmt::format("0x01{:02X}", node.mpls_depth.value())})}};
}

// Takes the keys that it has checked out of `expected`.
Json describe_link(const LsNlri& nlri, const topology::Link& link, Json& expected) {
  for (const char* key : {"sr-adjs", "srv6-endx", "srv6-lan-endx-isis"}) {
    if (expected.contains(key)) {
      EXPECT_EQ(link.sids, expected_sids(nlri, expected[key]));
    }
    expected.erase(key);
  }
  if (expected.erase("minmax-unidirectional-link-delay") != 0) {
    EXPECT_EQ(link.delay, expected["unidirectional-link-delay"]["delay-us"].get<uint32_t>());
    expected.erase("unidirectional-link-delay");
  }
  if (expected.contains("generic-lsid-1122")) {
    const auto digits = expected["generic-lsid-1122"][0].get<std::string>();
    EXPECT_NE(digits.find(fmt::format("04440004{:08X}", link.flex.te_metric.value())), digits.npos);
    expected.erase("generic-lsid-1122");
  }
  expected.erase("local-router-ids");  // they are taken from the node
  return {{"igp-metric", link.igp_metric},
          {"te-metric", link.te_metric.value_or(0)},
          {"admin-group-mask", link.affinities}};
}

void check_link_state_update(ByteView body, const Json& exabgp) {
  const Update update = decode_update(body, {all_families()});
  ASSERT_FALSE(update.verdict.fault()) << update.verdict.fault()->detail;
  const RouteBatch& batch = update.announced.at(0);
  const LsNlri nlri = LsNlri::decode(*batch.routes.at(0).nlri.opaque);
  expect_nlri(nlri, batch.next_hop,
              exabgp["announce"]["bgp-ls bgp-ls"].at(batch.next_hop.to_string())[0]);

  Json expected = exabgp["bgp-ls"];
  Json found = std::visit(
      Overloaded{
          [](const topology::Node& node) { return describe_node(node); },
          [&](const topology::Link& link) { return describe_link(nlri, link, expected); },
          [](const topology::NodePrefix& prefix) { return Json{{"prefix-metric", prefix.metric}}; },
          [](const topology::NodeSid&) { return Json(); }},
      decode_element(nlri, update.attributes).value());
  for (const auto& [key, value] : expected.items()) {
    if (unread.contains(key)) continue;
    EXPECT_EQ(found[key], value) << key;
  }
}

Json describe_attribute(const Bytes& bytes, bool as_list) {
  const std::vector<LsTlv> tlvs = split_tlvs({bytes, "attribute"});
  if (!as_list) {
    const SidTlv sid = SidTlv::decode(tlvs.at(0).value);
    return {{"sid", sid.value}, {"algorithm", sid.parameter}, {"flags", sid.flags}};
  }
  const LsNlri nlri{.type = tlvs.at(0).type == LsType::link_identifiers ? LsNlriType::link
                                                                        : LsNlriType::node};
  EXPECT_TRUE(
      decode_element(nlri, {.others = {{AttributeType::link_state, optional_flag, bytes}}}));
  Json list;
  for (const auto& [type, value] : tlvs) {
    list.push_back(
        {{"type", raw(type)}, {"value_hex", fmt::format("{:02x}", fmt::join(value.peek(), ""))}});
  }
  return {{"tlvs", list}};
}

Json describe_sid_nlri(const std::string& digits) {
  const LsNlri nlri = LsNlri::decode(hex("0006[" + digits + "]"));
  return {{"protocol_id", raw(nlri.protocol)},
          {"as", raw(nlri.local.asn)},
          {"igp_router_id", nlri.name_of(nlri.local)},
          {"sid", nlri.sid.value().to_string()}};
}

TEST_F(Vectors, LinkState) {
  for_each({"bgp-ls"}, [](const Json& vector) {
    const Bytes bytes = bytes_of(vector);
    const Json& expect = vector["expect"];
    if (expect.contains("exabgp")) {
      check_link_state_update(vector.contains("hex") ? body_of(bytes) : ByteView(bytes),
                              expect["exabgp"]);
    } else if (vector["fragment_kind"] == "bgp-ls-nlri-value") {
      EXPECT_EQ(describe_sid_nlri(vector["fragment_hex"]), expect);
    } else {
      EXPECT_EQ(describe_attribute(bytes, expect.contains("tlvs")), expect);
    }
  });
}

}  // namespace
}  // namespace srhead::bgp
