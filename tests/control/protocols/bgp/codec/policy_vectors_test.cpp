#include "tests/control/protocols/bgp/codec/vectors.hpp"

namespace srhead::bgp {
namespace {

Json describe_policy(const Nlri& nlri) {
  return {{"distinguisher", nlri.distinguisher()},
          {"color", raw(nlri.policy_key().color)},
          {"endpoint", nlri.policy_key().endpoint.to_string()}};
}

Json describe_policies(const RouteBatch& batch) {
  Json list = Json::array();
  for (const WireRoute& route : batch.routes) list.push_back(describe_policy(route.nlri));
  return list;
}

// The flags and the S bit are compared by what they mean to a receiver.
policy::Segment expected_segment(const Json& json) {
  policy::Segment segment{.type = policy::SegmentType{json["type"].get<std::string>()[0]},
                          .verify = (json.value("flags", 0) & 0x80) != 0,
                          .tc = json.value<uint8_t>("tc", 0),
                          .ttl = static_cast<uint8_t>(json.value("ttl", 0) % 255)};
  segment.sid = json.contains("label") ? Sid(json["label"].get<Label>())
                                       : Sid(ip(json["sid"].get<std::string>()));
  if (json.contains("structure")) {
    const Json& parts = json["structure"];
    segment.info = SidInfo{json["behavior"], {parts[0], parts[1], parts[2], parts[3]}};
  }
  if (json.contains("node")) {
    segment.descriptor = policy::SegmentDescriptor(ip(json["node"].get<std::string>()));
  }
  return segment;
}

policy::SegmentList expected_list(const Json& json) {
  policy::SegmentList list;
  if (!json["weight"].is_null()) list.weight = json["weight"].get<Weight>();
  for (const Json& segment : json["segments"]) list.segments.push_back(expected_segment(segment));
  return list;
}

// Takes the keys that it uses out of `json`, so that the caller can account for all the rest.
policy::CandidatePath take_expected_path(Json& json) {
  const auto take = [&](const char* key) {
    Json value = json.value(key, Json());
    json.erase(key);
    return value;
  };
  policy::CandidatePath path;
  if (const Json value = take("preference"); !value.is_null()) path.preference = value;
  if (const Json value = take("priority"); !value.is_null()) path.priority = value.get<uint8_t>();
  if (const Json value = take("enlp"); !value.is_null())
    path.explicit_null = value.get<policy::ExplicitNullPolicy>();
  if (const Json value = take("policy_name"); !value.is_null()) path.policy_name = value;
  if (const Json value = take("candidate_path_name"); !value.is_null()) path.name = value;
  for (const Json& sid : {take("binding_sid"), take("srv6_binding_sid")}) {
    if (sid.is_null()) continue;
    path.specified_bsid_only = (sid["flags"].get<int>() & 0x80) != 0;
    path.drop_upon_invalid = (sid["flags"].get<int>() & 0x40) != 0;
    path.binding_sids.push_back({sid.contains("label") ? Sid(sid["label"].get<Label>())
                                                       : Sid(ip(sid["sid"].get<std::string>()))});
  }
  for (const Json& list : take("segment_lists")) path.segment_lists.push_back(expected_list(list));
  if (json.contains("segments")) {
    path.segment_lists.push_back(
        expected_list({{"weight", take("weight")}, {"segments", take("segments")}}));
  }
  return path;
}

void check_tunnel(const Tunnel& tunnel, Json& expect) {
  EXPECT_EQ(tunnel.path, take_expected_path(expect));
  EXPECT_EQ(tunnel.unknown_sub_tlv, std::nullopt);
}

Json check_policy_update(ByteView body, Json& expect) {
  const Update update = decode_update(body, {all_families()});
  EXPECT_FALSE(update.verdict.fault()) << update.verdict.fault()->detail;
  if (update.tunnel) check_tunnel(*update.tunnel, expect);
  Json found = {{"end_of_rib", update.end_of_rib.has_value()},
                {"no_advertise", update.attributes.has(Community::no_advertise)},
                {"route_targets", Json::array()}};
  for (const ExtendedCommunity community : update.attributes.extended_communities) {
    if (community.is_route_target())
      found["route_targets"].push_back(RouteTarget{community.bits}.to_string());
  }
  for (const RouteBatch& batch : update.withdrawn) {
    found.update({{"afi", info(batch.family).afi}, {"withdraw", describe_policies(batch)}});
  }
  for (const RouteBatch& batch : update.announced) {
    found.update({{"afi", info(batch.family).afi},
                  {"announce", describe_policies(batch)},
                  {"next_hop", batch.next_hop.to_string()}});
  }
  return found;
}

// Completes a fragment as far as the decoder needs.
Json check_policy_fragment(const Json& vector, const Bytes& bytes, Json& expect) {
  const std::string kind = vector["fragment_kind"];
  const std::string digits = vector["fragment_hex"];
  if (kind == "nlri") {
    const AddressFamily family = parse_family(vector["family"].get<std::string>()).value();
    return describe_policy(decode_routes({bytes, "NLRI"}, family, false).routes.at(0).nlri);
  }
  if (kind == "path-attribute") {
    return check_policy_update(hex("[] [" + digits + "4001(00) 4002() c017(000f[])]"), expect);
  }
  if (kind == "mp-unreach-attribute-value")
    return check_policy_update(hex("[] [800f(" + digits + ")]"), expect);
  check_tunnel(
      decode_tunnel(kind == "sr-policy-sub-tlvs" ? hex("000f[" + digits + "]") : bytes, {}),
      expect);
  return Json::object();
}

TEST_F(Vectors, SrPolicies) {
  for_each({"sr-policy"}, [](const Json& vector) {
    const Bytes bytes = bytes_of(vector);
    Json expect = vector["expect"];
    expect.erase("source_command");
    expect.erase("source_comment");
    const Json found = vector.contains("hex") ? check_policy_update(body_of(bytes), expect)
                                              : check_policy_fragment(vector, bytes, expect);
    for (const auto& [key, value] : expect.items())
      EXPECT_EQ(found.value(key, Json()), value) << key;
  });
}

TEST_F(Vectors, Colors) {
  for_each({"color"}, [](const Json& vector) {
    const ExtendedCommunity community{WireReader(bytes_of(vector), "community").u64()};
    EXPECT_EQ(community.color(), routing::RouteColor{vector["expect"]["color"].get<Color>()});
  });
}

}  // namespace
}  // namespace srhead::bgp
