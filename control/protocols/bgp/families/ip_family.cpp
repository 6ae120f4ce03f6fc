#include "control/protocols/bgp/families/ip_family.hpp"

#include "control/base/text.hpp"
#include "control/protocols/bgp/codec/next_hop_field.hpp"

namespace srhead::bgp {
namespace {

constexpr unsigned label_bits = 24;
constexpr uint32_t bottom_of_stack = 1;
constexpr uint32_t withdrawal_field = 0x800000;  // RFC 8277 section 2.4

}  // namespace

bool IpFamily::starts_with_last_label(WireReader rest, Family version) const {
  if (rest.size() < label_bits / 8) return false;
  const uint32_t next = rest.u24();
  return (next & 0xFU) == bottom_of_stack && must_be_label(next, version);
}

// RFC 8277 section 2.2: without the Multiple Labels capability there is one label, whatever its
// S bit. Some senders stack labels anyway, which shows when the NLRI makes no sense with one.
unsigned IpFamily::read_labels(WireReader& value, unsigned bits, Family version,
                               WireRoute& route) const {
  const unsigned longest = rd_bits() + address_bits(version);
  uint32_t entry = value.u24();
  route.label = Label{entry >> 4};
  unsigned used = label_bits;
  const bool has_room = bits >= 2 * label_bits + rd_bits();
  const bool withdraws = entry == withdrawal_field || entry == 0;
  const bool stacked = has_room && !withdraws && starts_with_last_label(value, version);
  if (bits <= longest + used && !stacked) return used;
  for (; (entry & bottom_of_stack) == 0; used += label_bits) {
    entry = value.u24();
    route.inner_labels.push_back(Label{entry >> 4});
  }
  return used;
}

void IpFamily::read_route(WireReader& field, AddressFamily family, uint32_t path_id,
                          RouteList& list) const {
  const unsigned bits = field.u8();
  WireReader value = field.take((bits + 7) / 8, "NLRI");
  const Family version = ip_family(family);
  WireRoute& route = list.routes.emplace_back(WireRoute{.path_id = path_id});
  const unsigned labels = traits().has_label ? read_labels(value, bits, version, route) : 0;
  const unsigned before_prefix = labels + rd_bits();
  if (bits < before_prefix || bits > before_prefix + address_bits(version)) {
    value.fail("bad-length", fmt::format("of {} cannot have {} bits", to_string(family), bits));
  }
  if (traits().has_rd) route.nlri.qualifier = value.u64();
  route.nlri.prefix =
      Prefix(IpAddress(version, value.rest()), static_cast<uint8_t>(bits - before_prefix));
}

void IpFamily::write_route(Writer& writer, const Nlri& nlri, std::optional<Label> label) const {
  const unsigned length = nlri.prefix.length();
  writer.number((traits().has_label ? label_bits : 0) + rd_bits() + length, 1);
  if (traits().has_label) writer.u24(label ? raw(*label) << 4 | bottom_of_stack : withdrawal_field);
  if (traits().has_rd) writer.u64(nlri.qualifier);
  writer.bytes(nlri.prefix.address().octets().first((length + 7) / 8));
}

// RFC 8950 section 3: an IPv4 route may have an IPv6 next hop, but not the other way round.
void IpFamily::read_next_hop(WireReader value, RouteBatch& batch) const {
  const size_t rd = rd_bits() / 8;
  if (ip_family(batch.family) == Family::ipv4) {
    value.expect_size({rd + 4, rd + 16, 2 * (rd + 16)});
  } else {
    value.expect_size({rd + 16, 2 * (rd + 16)});
  }
  read_next_hop_addresses(value, rd, batch);
}

// RFC 4659 section 3.2.1.2: an IPv6 route carries an IPv4 next hop as a mapped address.
void IpFamily::write_next_hop(Writer& writer, AddressFamily family,
                              const IpAddress& address) const {
  if (traits().has_rd) writer.u64(0);
  if (address.is_ipv4() && ip_family(family) == Family::ipv6) writer.u64(0).u32(UINT16_MAX);
  writer.address(address);
}

std::optional<UpdateFault> IpFamily::find_defect(const RouteBatch& batch, const WireRoute& route,
                                                 const Attributes& attributes) const {
  if (batch.next_hop.is_unspecified() || batch.next_hop.is_multicast()) {
    return UpdateFault::unusable("next hop", "bad-value",
                                 fmt::format("{} is no next hop", batch.next_hop));
  }
  if (!route.inner_labels.empty()) {
    return UpdateFault::unusable("NLRI", "several-labels",
                                 fmt::format("the route has {} labels, and only one was agreed",
                                             route.inner_labels.size() + 1));
  }
  if (!attributes.service) return std::nullopt;
  const auto defect = attributes.service->defect(traits().has_label);
  if (!defect) return std::nullopt;
  return UpdateFault::unusable(
      "SRv6 SID Structure", "bad-value",
      fmt::format("service SID {} is invalid: {}", attributes.service->sid, *defect));
}

Attributes attributes_of(const Network& network) {
  Attributes attributes{.next_hop = network.next_hop.value_or(IpAddress{})};
  for (const routing::RouteColor color : network.colors) {
    attributes.extended_communities.push_back(ExtendedCommunity::of(color));
  }
  return attributes;
}

}  // namespace srhead::bgp
