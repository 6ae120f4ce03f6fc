#include "tests/fuzz/bgp_codec.hpp"

#include <algorithm>

#include "tests/control/protocols/bgp/hex.hpp"
#include "tests/fuzz/target.hpp"

namespace srhead::fuzz {
namespace {

bgp::Attributes in_order(bgp::Attributes attributes, const IpAddress& next_hop) {
  std::ranges::sort(attributes.others, {}, &bgp::RawAttribute::type);
  attributes.next_hop = next_hop;
  return attributes;
}

bgp::Update sent_and_received(bgp::UpdateBuilder& builder, const bgp::CodePoints& codepoints) {
  Bytes message;
  builder.finish(message);
  bgp::Update update =
      bgp::decode_update(Input(message).subspan(bgp::header_size),
                         {.families = bgp::all_families(), .codepoints = codepoints});
  const auto& fault = update.verdict.fault();
  require(!fault, "what we encode has no fault", fault ? fault->detail : "");
  return update;
}

void require_stable_announcement(const bgp::Update& update, const bgp::RouteBatch& batch,
                                 const bgp::CodePoints& codepoints) {
  const bgp::Attributes attributes = in_order(update.attributes, batch.next_hop);
  const bool is_policy = safi_of(batch.family) == bgp::Safi::sr_policy;
  bgp::UpdateBuilder builder(batch.family, bgp::extended_message_size, attributes, true,
                             is_policy ? update.raw_tunnel : Input());
  std::vector<bgp::WireRoute> routes;
  for (const bgp::WireRoute& route : batch.routes) {
    if (builder.add(route.nlri, route.label)) routes.push_back({route.nlri, 0, route.label});
  }
  if (routes.empty()) return;
  const bgp::Update again = sent_and_received(builder, codepoints);
  require(again.announced.at(0).routes == routes, "routes survive encoding");
  require(in_order(again.attributes, again.announced[0].next_hop) == attributes,
          "attributes survive encoding");
}

void require_stable_withdrawal(const bgp::RouteBatch& batch) {
  if (batch.routes.empty()) return;
  bgp::UpdateBuilder builder(batch.family, bgp::extended_message_size);
  for (const bgp::WireRoute& route : batch.routes) builder.add(route.nlri);
  require(std::ranges::equal(sent_and_received(builder, {}).withdrawn.at(0).routes, batch.routes,
                             {}, &bgp::WireRoute::nlri, &bgp::WireRoute::nlri),
          "withdrawals survive encoding");
}

}  // namespace

// Twice, since the first round drops what means nothing, such as flags for a time of zero.
void require_stable(const bgp::Open& open) try {
  if (open.families.empty()) return;
  Bytes once, twice;
  append_open(once, open);
  const auto again = std::get<bgp::Open>(bgp::decode_open(Input(once).subspan(bgp::header_size)));
  append_open(twice, again);
  require(once == twice && again.asn == open.asn && again.families == open.families,
          "an OPEN survives encoding");
} catch (const std::length_error&) {
  require(open.long_lived.has_value(), "only every capability at once outgrows an OPEN");
}

void require_stable(const bgp::Update& update, const bgp::CodePoints& codepoints) {
  if (update.verdict.at_least(bgp::ErrorAction::treat_as_withdraw)) return;
  for (const auto& batch : update.announced) require_stable_announcement(update, batch, codepoints);
  for (const auto& batch : update.withdrawn) require_stable_withdrawal(batch);
  if (!update.tunnel) return;
  const policy::CandidatePath& path = update.tunnel->path;
  require(decode_tunnel(encode_tunnel(path, codepoints), codepoints).path == path,
          "a candidate path survives encoding");
}

void require_clear(const bgp::UpdateFault& fault) {
  require(!fault.field.empty() && !fault.reason.empty() && !fault.detail.empty(),
          "a fault has a field, a reason and a detail", fault.detail);
  require(is_printable(fault.detail + fault.nlri), "a fault is printable", fault.detail);
}

void require_sound(bgp::ByteView stream, const bgp::Dialect& dialect, size_t max_size) {
  while (!stream.empty()) {
    const auto first = bgp::first_message(stream, max_size);
    const auto* message = std::get_if<bgp::Message>(&first);
    require(message != nullptr, "we send whole messages of the agreed size");
    const auto fault = decode_update(message->body, dialect).verdict.fault();
    require(!fault, "what we pass on has no fault", fault ? fault->detail : "");
    stream = stream.subspan(bgp::header_size + message->body.size());
  }
}

}  // namespace srhead::fuzz
