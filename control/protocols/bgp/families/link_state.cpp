// BGP-LS (RFC 9552): the topology comes in, and the state of our policies goes out (RFC 9857).
// The folder link_state/ reads and writes the TLVs.

#include <fmt/ranges.h>
#include <algorithm>
#include "control/protocols/bgp/families/link_state/element.hpp"
#include "control/protocols/bgp/families/link_state/nlri.hpp"
#include "control/protocols/bgp/families/rules.hpp"
#include "control/protocols/bgp/rib/rib.hpp"

namespace srhead::bgp {
namespace {

class LinkStateFamily final : public FamilyRules {
 public:
  constexpr LinkStateFamily() : FamilyRules({.limit = plan::Limit::topology_elements}) {}

  // Section 8.2.2: a bad NLRI of a sound length is discarded alone.
  void read_route(WireReader& field, AddressFamily /*family*/, uint32_t path_id,
                  RouteList& list) const override {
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

  void write_route(Writer& writer, const Nlri& nlri,
                   std::optional<Label> /*label*/) const override {
    writer.bytes(*nlri.opaque);
  }

  std::string text_of(const Nlri& nlri) const override {
    return LsNlri::decode(*nlri.opaque).to_string();
  }

  // Section 8.2.2: an element that we cannot use is reported, but still passed on.
  void screen_batch(const RouteBatch& batch, Update& update, const Source& /*source*/,
                    const Identity& /*identity*/) const override {
    for (const WireRoute& route : batch.routes) {
      if (update.verdict.fault()) return;
      try {
        decode_element(LsNlri::decode(*route.nlri.opaque), update.attributes);
      } catch (const Malformed& malformed) {
        UpdateFault fault = UpdateFault::of(ErrorAction::unusable, malformed);
        fault.family = batch.family;
        fault.nlri = text_of(route.nlri);
        update.verdict.add(std::move(fault));
      }
    }
  }

  void install(const BgpRib& rib, Destination& destination,
               const PathChoice& choice) const override {
    topology::ElementSink* const sink = rib.sinks().topology;
    if (!choice.changed || sink == nullptr) return;
    const Bytes& nlri = *destination.nlri->opaque;
    std::optional<topology::Element> element;
    try {
      if (const Path* best = choice.best())
        element = decode_element(LsNlri::decode(nlri), best->attributes());
    } catch (const Malformed&) {
      element.reset();  // screen_batch() has said why
    }
    sink->set_element("bgp:" + std::string(nlri.begin(), nlri.end()), std::move(element));
  }

  // Our own paths are the reports of our policies.
  bool may_send(const Path& path, const Source& to) const override {
    return path.is_local() ? to.config.report_policies : FamilyRules::may_send(path, to);
  }
};

}  // namespace

const FamilyRules& link_state_rules() {
  static constexpr LinkStateFamily rules;
  return rules;
}

}  // namespace srhead::bgp
