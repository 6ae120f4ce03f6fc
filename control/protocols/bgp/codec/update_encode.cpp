#include "control/protocols/bgp/codec/update.hpp"
#include "control/protocols/bgp/families/rules.hpp"

namespace srhead::bgp {
namespace {

// The two length fields, and the fixed part of MP_REACH_NLRI with its header.
constexpr size_t update_overhead = header_size + 4 + 9;

Bytes next_hop_field(AddressFamily family, const IpAddress& next_hop) {
  Bytes field;
  Writer writer(field);
  rules_of(family).write_next_hop(writer, family, next_hop);
  return field;
}

}  // namespace

UpdateBuilder::UpdateBuilder(AddressFamily family, size_t max_size, const Attributes& attributes,
                             bool four_octet_as, ByteView tunnel)
    : family_(family), max_size_(max_size) {
  std::vector<RawAttribute> extra;
  Bytes next_hop = next_hop_field(family, attributes.next_hop);
  if (attributes.link_local) Writer(next_hop).bytes(next_hop_field(family, *attributes.link_local));
  if (family == classic_family && attributes.next_hop.is_ipv4()) {
    extra.push_back({AttributeType::next_hop, transitive_flag, std::move(next_hop)});
  } else {
    next_hop_ = std::move(next_hop);
  }
  if (!tunnel.empty()) {
    extra.push_back(
        {AttributeType::tunnel_encapsulation, optional_transitive, {tunnel.begin(), tunnel.end()}});
  }
  try {
    attributes_ = encode_attributes(attributes, four_octet_as, std::move(extra));
  } catch (const std::length_error&) {
    max_size_ = 0;  // attributes can grow on the way out until they fit no message
  }
}

bool UpdateBuilder::add(const Nlri& nlri, Label label) {
  const size_t before = routes_.size();
  Writer writer(routes_);
  rules_of(family_).write_route(writer, nlri, announces() ? std::optional(label) : std::nullopt);
  if (update_overhead + next_hop_.size() + attributes_.size() + routes_.size() <= max_size_)
    return true;
  routes_.resize(before);
  return false;
}

RawAttribute UpdateBuilder::multiprotocol_attribute() const {
  RawAttribute attribute{announces() ? AttributeType::mp_reach : AttributeType::mp_unreach,
                         optional_flag};
  Writer writer(attribute.value);
  writer.u16(info(family_).afi).u8(raw(safi_of(family_)));
  if (announces()) writer.number(next_hop_.size(), 1).bytes(next_hop_).u8(0);
  writer.bytes(routes_);
  return attribute;
}

// RFC 7606 section 5.1: one list of routes in a message, and in the first attribute.
void UpdateBuilder::finish(Bytes& out) {
  Bytes body;
  Writer writer(body);
  writer.sized(2, [&] {
    if (is_classic() && !announces()) writer.bytes(routes_);
  });
  writer.sized(2, [&] {
    if (!is_classic()) encode_attribute(writer, multiprotocol_attribute());
    writer.bytes(attributes_);
  });
  if (is_classic() && announces()) writer.bytes(routes_);
  append_message(out, MessageType::update, body);
  routes_.clear();
}

}  // namespace srhead::bgp
