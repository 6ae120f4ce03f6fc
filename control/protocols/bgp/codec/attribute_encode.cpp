#include <algorithm>

#include "control/protocols/bgp/codec/attribute_list.hpp"
#include "control/protocols/bgp/codec/open.hpp"

namespace srhead::bgp {
namespace {

uint64_t wire_value(uint32_t number) { return number; }
uint64_t wire_value(Community community) { return raw(community); }
uint64_t wire_value(ExtendedCommunity community) { return community.bits; }

template <typename Item>
void add_items(std::vector<RawAttribute>& list, AttributeType type, uint8_t flags,
               const std::vector<Item>& items) {
  if (items.empty()) return;
  Writer writer(list.emplace_back(RawAttribute{type, flags}).value);
  for (const Item& item : items) writer.number(wire_value(item), sizeof(Item));
}

void add_number(std::vector<RawAttribute>& list, AttributeType type, uint8_t flags,
                std::optional<uint32_t> number) {
  if (number) add_items(list, type, flags, std::vector{*number});
}

// RFC 6793 section 4.2.2.
void add_two_octet_aggregator(std::vector<RawAttribute>& list, const RawAttribute& aggregator) {
  WireReader value(aggregator.value, "AGGREGATOR");
  const Asn asn{value.u32()};
  Writer(list.emplace_back(RawAttribute{AttributeType::aggregator}).value)
      .u16(two_octet(asn))
      .bytes(value.rest());
  if (raw(asn) > UINT16_MAX) {
    list.push_back({AttributeType::as4_aggregator, optional_transitive, aggregator.value});
  }
}

}  // namespace

void encode_attribute(Writer& writer, const RawAttribute& attribute) {
  const bool extended = attribute.value.size() > UINT8_MAX;
  writer.number(attribute.flags | (extended ? extended_length_flag : 0U), 1)
      .u8(raw(attribute.type));
  writer.sized(extended ? 2 : 1, [&] { writer.bytes(attribute.value); });
}

Bytes encode_attributes(const Attributes& attributes, bool four_octet_as,
                        std::vector<RawAttribute> extra) {
  std::vector<RawAttribute> list = std::move(extra);
  list.push_back({AttributeType::origin, transitive_flag, {raw(attributes.origin)}});
  list.push_back(
      {AttributeType::as_path, transitive_flag, attributes.as_path.encode(four_octet_as)});
  if (!four_octet_as && attributes.as_path.needs_four_octets()) {
    list.push_back({AttributeType::as4_path, optional_transitive, attributes.as_path.encode(true)});
  }
  add_number(list, AttributeType::med, optional_flag, attributes.med);
  add_number(list, AttributeType::local_pref, transitive_flag, attributes.local_pref);
  add_number(list, AttributeType::originator_id, optional_flag, attributes.originator_id);
  add_items(list, AttributeType::cluster_list, optional_flag, attributes.cluster_list);
  add_items(list, AttributeType::communities, optional_transitive, attributes.communities);
  add_items(list, AttributeType::extended_communities, optional_transitive,
            attributes.extended_communities);
  for (const RawAttribute& other : attributes.others) {
    if (other.type == AttributeType::aggregator && !four_octet_as) {
      add_two_octet_aggregator(list, other);
    } else {
      list.push_back(other);
    }
  }

  std::ranges::sort(list, {}, &RawAttribute::type);
  Bytes field;
  Writer writer(field);
  for (const RawAttribute& attribute : list) encode_attribute(writer, attribute);
  return field;
}

}  // namespace srhead::bgp
