#include "control/protocols/bgp/codec/nlri.hpp"

#include <fmt/ranges.h>

#include <boost/container_hash/hash.hpp>

#include "control/base/text.hpp"
#include "control/base/vpn.hpp"
#include "control/protocols/bgp/codec/link_state.hpp"

namespace srhead::bgp {
namespace {

constexpr unsigned label_bits = 24;
constexpr uint32_t bottom_of_stack = 1;
constexpr uint32_t withdrawal_field = 0x800000;  // RFC 8277 section 2.4

constexpr unsigned qualifier_bits(AddressFamily family) {
  return safi_of(family) == Safi::vpn || safi_of(family) == Safi::sr_policy ? 64 : 0;
}

// Whether what follows the first label is another label, and cannot be the start of a route: RFC
// 4364 section 4.2 has three types of distinguisher, and IPv6 routes lie in 2000::/3 or fc00::/7.
bool is_another_label(WireReader rest, AddressFamily family) {
  if (rest.size() < label_bits / 8) return false;
  const uint32_t next = rest.u24();
  if ((next & 0xEU) != 0) return false;
  if (safi_of(family) == Safi::vpn) return next >> 8 > 2 && (next & bottom_of_stack) != 0;
  const bool is_routed = next >> 21 == 1 || next >> 17 == 0x7E;
  return ip_family(family) == Family::ipv6 && !is_routed && (next & bottom_of_stack) != 0;
}

// RFC 8277 section 2.2: without the Multiple Labels capability there is one label, whatever its
// S bit. Some senders stack labels anyway, which shows when the NLRI makes no sense with one.
unsigned read_labels(WireReader& value, unsigned bits, AddressFamily family, WireRoute& route) {
  const unsigned longest = qualifier_bits(family) + address_bits(ip_family(family));
  uint32_t entry = value.u24();
  route.label = Label{entry >> 4};
  unsigned used = label_bits;
  const bool has_room = bits >= 2 * label_bits + qualifier_bits(family);
  const bool withdraws = entry == withdrawal_field || entry == 0;
  const bool stacked = has_room && !withdraws && is_another_label(value, family);
  if (bits <= longest + used && !stacked) return used;
  for (; (entry & bottom_of_stack) == 0; used += label_bits) {
    entry = value.u24();
    route.inner_labels.push_back(Label{entry >> 4});
  }
  return used;
}

void read_route(WireReader value, unsigned bits, AddressFamily family, WireRoute& route) {
  const unsigned longest = qualifier_bits(family) + address_bits(ip_family(family));
  const unsigned labels = has_label(family) ? read_labels(value, bits, family, route) : 0;
  const unsigned shortest = safi_of(family) == Safi::sr_policy ? longest : qualifier_bits(family);
  if (bits < labels + shortest || bits > labels + longest) {
    value.fail("bad-length", fmt::format("of {} cannot have {} bits", to_string(family), bits));
  }
  if (qualifier_bits(family) != 0) route.nlri.qualifier = value.u64();
  route.nlri.prefix = Prefix(IpAddress(ip_family(family), value.rest()),
                             static_cast<uint8_t>(bits - labels - qualifier_bits(family)));
}

// RFC 9830 section 5: an NLRI that can be skipped with confidence does not cost the session.
bool is_policy_of_other_family(AddressFamily family, unsigned bits) {
  return (family == AddressFamily::ipv4_sr_policy && bits == 192) ||
         (family == AddressFamily::ipv6_sr_policy && bits == 96);
}

// RFC 9552 section 8.2.2: a bad NLRI of a sound length is discarded alone.
void read_link_state(WireReader& field, uint32_t path_id, RouteList& list) {
  WireReader header(field.peek(), "Link-State NLRI");
  header.skip(2);
  const ByteView bytes = field.take(4 + header.u16(), "Link-State NLRI").rest();
  try {
    LsNlri::decode(bytes);
    list.routes.push_back({Nlri::of(bytes), path_id});
  } catch (const Malformed& malformed) {
    list.skipped = UpdateFault::of(ErrorAction::unusable, malformed);
    list.skipped->nlri =
        fmt::format("{:02x}", fmt::join(bytes.first(std::min<size_t>(bytes.size(), 128)), ""));
  }
}

}  // namespace

size_t hash_value(const Nlri& nlri) {
  if (nlri.link_state) return boost::hash_range(nlri.link_state->begin(), nlri.link_state->end());
  return hash_value(nlri.prefix) + nlri.qualifier * 0x9E3779B97F4A7C15U;
}

std::string to_string(AddressFamily family, const Nlri& nlri) {
  if (nlri.link_state) return LsNlri::decode(*nlri.link_state).to_string();
  if (safi_of(family) == Safi::sr_policy) {
    return fmt::format("{} distinguisher {}", nlri.policy_key(), nlri.distinguisher());
  }
  if (safi_of(family) == Safi::vpn) {
    return fmt::format("{} rd {}", nlri.prefix, RouteDistinguisher{nlri.qualifier});
  }
  return nlri.prefix.to_string();
}

RouteList decode_routes(WireReader field, AddressFamily family, bool add_path) {
  RouteList list;
  while (!field.empty()) {
    const uint32_t path_id = add_path ? field.u32() : 0;
    if (family == AddressFamily::link_state) {
      read_link_state(field, path_id, list);
      continue;
    }
    const unsigned bits = field.u8();
    const WireReader value = field.take((bits + 7) / 8, "NLRI");
    if (is_policy_of_other_family(family, bits)) {
      list.skipped = {ErrorAction::treat_as_withdraw, "NLRI", "bad-length",
                      "an NLRI has an endpoint of the other address family"};
    } else {
      read_route(value, bits, family, list.routes.emplace_back(WireRoute{.path_id = path_id}));
    }
  }
  return list;
}

void encode_route(Writer& writer, AddressFamily family, const Nlri& nlri,
                  std::optional<Label> label) {
  if (nlri.link_state) {
    writer.bytes(*nlri.link_state);
    return;
  }
  const unsigned length = nlri.prefix.length();
  writer.number((has_label(family) ? label_bits : 0) + qualifier_bits(family) + length, 1);
  if (has_label(family)) writer.u24(label ? raw(*label) << 4 | bottom_of_stack : withdrawal_field);
  if (qualifier_bits(family) != 0) writer.u64(nlri.qualifier);
  writer.bytes(nlri.prefix.address().octets().first((length + 7) / 8));
}

}  // namespace srhead::bgp
