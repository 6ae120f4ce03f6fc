#include "control/fib/compiler/rewrites.hpp"

#include <algorithm>
#include <stdexcept>

namespace srhead::compiler {
namespace {

using namespace fastpath;

// RFC 8986 sections 5.1 and 5.2.
size_t sids_in_srh(const plan::Branch& branch) {
  return branch.sids.size() == 1 ? 0 : branch.sids.size() - (branch.reduced ? 1 : 0);
}

size_t srv6_size(const plan::Branch& branch) {
  const size_t listed = sids_in_srh(branch);
  return ipv6::size + (listed == 0 ? 0 : srh::size + listed * srh::sid_size);
}

RewriteTail tail_of(const plan::Branch& branch) {
  switch (branch.tail) {
    case plan::Tail::endpoint:
    case plan::Tail::presumed: return RewriteTail::endpoint;
    case plan::Tail::unknown: return RewriteTail::unknown;
    case plan::Tail::service: return RewriteTail::service;
    case plan::Tail::other_router: return RewriteTail::other_router;
    case plan::Tail::routed_lsp: return RewriteTail::routed_lsp;
    case plan::Tail::routed: break;
  }
  return RewriteTail::routed;
}

RewriteShape shape_of(const plan::Branch& branch, const plan::EcmpMember& member) {
  if (!branch.sids.empty()) return RewriteShape::srv6;
  if (member.labels.empty()) return RewriteShape::plain;
  if (branch.tail == plan::Tail::routed) return RewriteShape::special_labels;
  const auto is_fixed = [](const StackEntry& entry) { return entry.tc != 0 || entry.ttl != 0; };
  return std::ranges::any_of(member.labels, is_fixed) ? RewriteShape::special_labels
                                                      : RewriteShape::labels;
}

void write_labels(uint8_t* to, std::span<const StackEntry> labels) {
  for (const StackEntry& entry : labels) {
    put32(to, raw(entry.label) << mpls::label_shift | entry.tc << mpls::tc_shift | entry.ttl);
    to += mpls::size;
  }
}

void write_srv6(uint8_t* to, const Address& source, const plan::Branch& branch) {
  std::ranges::copy(source, to + ipv6::source);
  store(to + ipv6::destination, branch.sids.front().padded_octets());
  const size_t listed = sids_in_srh(branch);
  if (listed == 0) return;
  to[ipv6::next_header] = ip_protocol::routing;
  uint8_t* header = to + ipv6::size;
  header[srh::length] = static_cast<uint8_t>(2 * listed);
  header[srh::type] = srh::routing_type;
  header[srh::segments_left] = static_cast<uint8_t>(branch.sids.size() - 1);
  header[srh::last_entry] = static_cast<uint8_t>(listed - 1);
  for (size_t i = 0; i < listed; ++i) {
    std::memcpy(header + srh::size + i * srh::sid_size,
                branch.sids[branch.sids.size() - 1 - i].octets().data(), srh::sid_size);
  }
}

}  // namespace

Rewrite describe_rewrite(const Setup& setup, const plan::Branch& branch,
                         const plan::EcmpMember& member) {
  const Interface& port = setup.ports.at(raw(member.next_hop.port));
  const size_t segments = branch.sids.empty() ? member.labels.size() : branch.sids.size();
  if (segments > max_rewrite_segments) throw std::length_error("a segment list is too deep");

  Rewrite rewrite;
  rewrite.shape = shape_of(branch, member);
  rewrite.segments = static_cast<uint8_t>(segments);
  rewrite.reduced = branch.reduced;
  rewrite.tail = tail_of(branch);
  rewrite.queue =
      static_cast<uint8_t>(std::ranges::find(setup.devices, port.device) - setup.devices.begin());
  if (branch.sids.empty()) {
    rewrite.explicit_null =
        (branch.explicit_null.ipv4 ? 1 : 0) | (branch.explicit_null.ipv6 ? 2 : 0);
    rewrite.segments_size = static_cast<uint16_t>(segments * mpls::size);
  } else {
    rewrite.next_header_at = segments == 1 ? ipv6::next_header : ipv6::size + srh::next_header;
    rewrite.segments_size = static_cast<uint16_t>(srv6_size(branch));
  }
  const size_t length =
      ethernet::size + (port.vlan != 0 ? ethernet::tag_size : 0) + rewrite.segments_size;
  rewrite.length = static_cast<uint16_t>(length);
  rewrite.lines = static_cast<uint8_t>(
      (sizeof(Rewrite) + length - ethernet::mac_size + cache_line - 1) / cache_line);
  if (rewrite.shape == RewriteShape::labels && rewrite.lines > 1)
    rewrite.shape = RewriteShape::special_labels;
  return rewrite;
}

void write_header(Rewrite& record, const Setup& setup, const plan::Branch& branch,
                  const plan::EcmpMember& member) {
  const Interface& port = setup.ports[raw(member.next_hop.port)];
  uint8_t* frame = reinterpret_cast<uint8_t*>(&record) + record.lines * cache_line - record.length;
  std::ranges::copy(port.mac, frame + ethernet::source);
  if (port.vlan != 0) put32(frame + ethernet::type, uint32_t{ethernet::vlan} << 16 | port.vlan);
  uint8_t* payload = frame + record.ethernet_size();
  if (record.shape == RewriteShape::srv6) {
    put16(payload - 2, ethernet::ipv6);
    write_srv6(payload, setup.srv6_source, branch);
  } else {
    put16(payload - 2, ethernet::mpls);
    write_labels(payload, member.labels);
  }
}

}  // namespace srhead::compiler
