// These vectors give their expectations as tshark's fields, so the decoded values are put likewise.

#include <map>
#include <set>

#include "control/protocols/bgp/codec/open.hpp"
#include "control/protocols/bgp/families/rules.hpp"
#include "tests/control/protocols/bgp/codec/vectors.hpp"

namespace srhead::bgp {
namespace {

class Fields {
 public:
  template <typename Value>
  void add(const std::string& name, const Value& value) {
    values_["bgp." + name].push_back(fmt::format("{}", value));
  }

  void check(const Json& expected) {
    for (const auto& [name, value] : expected.items()) {
      if (ignored.contains(name)) continue;
      EXPECT_EQ(Json(values_[name]), value.is_array() ? value : Json::array({value})) << name;
    }
  }

 private:
  // A receiver must ignore these, so the decoder does not keep them.
  inline static const std::set<std::string> ignored{
      "bgp.update.path_attribute.mp_reach_nlri.next_hop.rd", "bgp.prefix_sid.label_index.flags",
      "bgp.prefix_sid.originator_srgb.flags", "bgp.prefix_sid.srv6_l3vpn.sid_flags"};

  std::map<std::string, std::vector<std::string>> values_;
};

void add_batch(Fields& fields, const RouteBatch& batch, const std::string& attribute) {
  const std::string path = "update.path_attribute." + attribute;
  fields.add(path + ".afi", info(batch.family).afi);
  fields.add(path + ".safi", raw(safi_of(batch.family)));
  fields.add(path + (batch.next_hop.is_ipv4() ? ".next_hop.ipv4" : ".next_hop.ipv6"),
             batch.next_hop);
  for (const WireRoute& route : batch.routes) {
    const Prefix& prefix = route.nlri.prefix;
    const size_t labels = has_label(batch.family) ? 1 + route.inner_labels.size() : 0;
    fields.add("prefix_length",
               prefix.length() + 24 * labels + (safi_of(batch.family) == Safi::vpn ? 64 : 0));
    std::string stack = fmt::format("{}", route.label);
    for (const Label label : route.inner_labels) stack += fmt::format(",{}", label);
    fields.add("label_stack", stack + " (bottom)");
    fields.add("rd", RouteDistinguisher{route.nlri.qualifier});
    fields.add(attribute + (prefix.address().is_ipv4() ? "_ipv4_prefix" : "_ipv6_prefix"),
               prefix.address());
  }
}

void add_service(Fields& fields, const Srv6Service& service) {
  const std::string path = "prefix_sid.srv6_l3vpn.";
  fields.add(path + "sid_value", service.sid);
  fields.add(path + "srv6_endpoint_behavior", fmt::format("{:#06x}", service.behavior));
  if (!service.structure) return;
  fields.add(path + "sid.locator_block_len", service.structure->block);
  fields.add(path + "sid.locator_node_len", service.structure->node);
  fields.add(path + "sid.func_len", service.structure->function);
  fields.add(path + "sid.arg_len", service.structure->argument);
  fields.add(path + "sid.trans_len", service.transposed_bits);
  fields.add(path + "sid.trans_offset", service.transposition_offset);
}

void add_attributes(Fields& fields, const Attributes& attributes) {
  fields.add("update.path_attribute.origin", raw(attributes.origin));
  if (attributes.local_pref) fields.add("update.path_attribute.local_pref", *attributes.local_pref);
  for (const ExtendedCommunity community : attributes.extended_communities) {
    if (community.bits >> 56 != 0) continue;
    fields.add("ext_com.stype_tr_as2", fmt::format("{:#04x}", community.bits >> 48));
    fields.add("ext_com.value_as2", community.bits >> 32 & UINT16_MAX);
    fields.add("ext_com.value_an4", community.bits & UINT32_MAX);
  }
  if (attributes.service) add_service(fields, *attributes.service);
  for (const RawAttribute& other : attributes.others) {
    if (other.type != AttributeType::prefix_sid) continue;
    const PrefixSidAttribute sid = decode_prefix_sid({other.value, "Prefix-SID"});
    if (sid.label_index) fields.add("prefix_sid.label_index.value", *sid.label_index);
    for (const PrefixSidAttribute::Block block : sid.originator_srgb) {
      fields.add("prefix_sid.originator_srgb_base", block.base);
      fields.add("prefix_sid.originator_srgb_range", block.size);
    }
  }
}

Json derived_routes(const Update& update) {
  const Srv6Service& service = update.attributes.service.value();
  EXPECT_EQ(service.defect(true), std::nullopt);
  Json routes;
  for (const WireRoute& route : update.announced.at(0).routes) {
    routes.push_back({{"label", raw(route.label)},
                      {"rd_hex", fmt::format("{:016x}", route.nlri.qualifier)},
                      {"prefix", route.nlri.prefix.to_string()},
                      {"service_sid", service.sid_for(route.label).to_string()}});
  }
  return routes;
}

TEST_F(Vectors, LabelledAndVpnRoutes) {
  for_each({"vpn", "labelled", "unicast"}, [](const Json& vector) {
    const Bytes message = bytes_of(vector);
    const Update update = decode_update(body_of(message), {all_families()});
    ASSERT_FALSE(update.verdict.fault()) << update.verdict.fault()->detail;
    Fields fields;
    add_attributes(fields, update.attributes);
    for (const RouteBatch& batch : update.announced) add_batch(fields, batch, "mp_reach_nlri");
    for (const RouteBatch& batch : update.withdrawn) add_batch(fields, batch, "mp_unreach_nlri");
    fields.check(vector["expect"]["tshark"]);
    if (vector["expect"].contains("derived_routes")) {
      EXPECT_EQ(derived_routes(update), vector["expect"]["derived_routes"]);
    }
  });
}

TEST_F(Vectors, Opens) {
  for_each({"open"}, [](const Json& vector) {
    Bytes message = bytes_of(vector);
    if (!vector.contains("hex")) message.insert(message.begin(), 16, 0xFF);
    const Open open = std::get<Open>(decode_open(body_of(message)));
    Json expect = vector["expect"]["tshark"];
    FamilySet families;
    for (size_t i = 0; i < expect["bgp.cap.mp.afi"].size(); ++i) {
      const auto number = [&](const char* key) {
        return parse_number<uint8_t>(expect[key][i].get<std::string>()).value();
      };
      families.insert(
          find_family(number("bgp.cap.mp.afi"), Safi{number("bgp.cap.mp.safi")}).value());
    }
    EXPECT_EQ(open.families, families);
    expect.erase("bgp.cap.mp.afi");
    expect.erase("bgp.cap.mp.safi");
    Fields fields;
    fields.add("open.myas", two_octet(open.asn));
    fields.add("open.holdtime", open.hold_time.count());
    fields.add("open.identifier", open.router_id);
    fields.add("cap.4as", open.asn);
    fields.check(expect);
  });
}

}  // namespace
}  // namespace srhead::bgp
