#include <algorithm>

#include "control/management/config/printable.hpp"
#include "control/management/features/bgp/peer_name.hpp"
#include "control/management/features/resources.hpp"

namespace srhead::features {
namespace {

Json family_json(const bgp::FamilyStatus& status) {
  return {{"family", to_string(status.family)}, {"negotiated", status.negotiated},
          {"disabled", status.disabled},        {"stale", status.stale},
          {"end_of_rib", status.end_of_rib},    {"add_path", status.add_path},
          {"received", status.received},        {"advertised", status.advertised}};
}

Json peer_json(const bgp::PeerStatus& peer, const Context& context) {
  return {{"address", peer.address},
          {"asn", peer.asn},
          {"vrf", context.vrf_name(peer.vrf)},
          {"state", to_string(peer.state)},
          {"seconds_in_state", peer.time_in_state.count()},
          {"router_id", or_null(peer.router_id)},
          {"hold_time", peer.hold_time.count()},
          {"graceful_restart", peer.graceful_restart},
          {"trusted", or_null(peer.trusted)},
          {"families", array_of(peer.families, family_json)},
          {"sessions", peer.sessions},
          {"updates_received", peer.updates_received},
          {"updates_sent", peer.updates_sent},
          {"updates_rejected", peer.updates_rejected},
          {"updates_ignored", peer.updates_ignored},
          {"last_error", text_or_null(peer.last_error)}};
}

Json rejection_json(const bgp::Rejection& rejection) {
  return {{"time", config::timestamp(rejection.time)},
          {"peer", rejection.peer},
          {"family", rejection.family ? Json(to_string(*rejection.family)) : Json()},
          {"nlri", text_or_null(rejection.nlri)},
          {"action", rejection.action},
          {"field", rejection.field},
          {"reason", rejection.reason},
          {"detail", rejection.detail}};
}

Responder list_peers(Fields& parameters, const Context& context) {
  std::optional<bool> established;
  std::optional<VrfId> vrf;
  parameters.optional("established", "Only those whose session is up, or is not.")
      .read(established);
  parameters.optional("vrf", "Only those of this VRF.").read(vrf, context.names);
  return [=, &context, page = read_page(parameters)](const Reply& reply) {
    reply(paged("peers", page, context.parts.speaker.peers(),
                [=, &context](const bgp::PeerStatus& peer) {
                  const bool up = peer.state == bgp::SessionState::established;
                  return established.value_or(up) == up && vrf.value_or(peer.vrf) == peer.vrf
                             ? peer_json(peer, context)
                             : Json();
                }));
  };
}

// An address alone stands for the peers of every VRF.
struct PeerFilter {
  PeerName name;
  bool names_vrf = false;

  static std::optional<PeerFilter> parse(std::string_view text) {
    const std::optional<PeerName> name = PeerName::parse(text);
    if (!name) return std::nullopt;
    return PeerFilter{*name, text.find('@') != std::string_view::npos};
  }

  bool matches(const bgp::Rejection& rejection, const Context& context) const {
    return name.address == rejection.peer &&
           (!names_vrf || name.vrf == context.vrf_name(rejection.vrf));
  }
};

Responder list_rejections(Fields& parameters, const Context& context) {
  PeerFilter peer;
  std::optional<std::string> reason;
  const bool by_peer = read_parsed(parameters.optional("peer", "Only from this peer."), peer,
                                   "ADDRESS or ADDRESS@VRF");
  parameters.optional("reason", "Only with this reason code.").read(reason);
  return [=, &context, page = read_page(parameters)](const Reply& reply) {
    reply(paged("rejected", page, context.parts.speaker.rejections(),
                [=, &context](const bgp::Rejection& each) {
                  return (!by_peer || peer.matches(each, context)) &&
                                 reason.value_or(each.reason) == each.reason
                             ? rejection_json(each)
                             : Json();
                }));
  };
}

Responder on_peer(Fields& parameters, const Context& context, bool reset) {
  return answer([&context, reset, name = read_peer_name(parameters).value_or(PeerName{})] {
    const std::optional<VrfId> vrf = config::find_vrf(name.vrf, context.names.routing);
    if (reset && vrf) context.parts.speaker.reset_peer(name.address, *vrf);
    for (const bgp::PeerStatus& peer : context.parts.speaker.peers()) {
      if (peer.address == name.address && peer.vrf == vrf) return peer_json(peer, context);
    }
    throw Error(404,
                fmt::format("{} is not a peer in VRF {}", name.address, config::excerpt(name.vrf)));
  });
}

}  // namespace

void add_bgp_routes(Routes& routes, Context& context) {
  routes.define("Peer", R"({
    address: string, asn: integer, vrf: string, state: string, seconds_in_state: integer,
    router_id: string or null, hold_time: integer, graceful_restart: boolean,
    trusted: boolean or null,
    families: [{family: string, negotiated: boolean, disabled: boolean, stale: boolean,
                end_of_rib: boolean, add_path: boolean, received: integer, advertised: integer}],
    sessions: integer, updates_received: integer, updates_sent: integer, updates_rejected: integer,
    updates_ignored: integer, last_error: string or null})");
  routes.define("Peers", page_shape("peers", "Peer"));
  routes.define("Rejection", R"({
    time: string, peer: string, family: string or null, nlri: string or null, action: string,
    field: string, reason: string, detail: string})");
  routes.define("Rejections", page_shape("rejected", "Rejection"));

  routes.add(
      {"GET", "/v1/bgp/peers", "The BGP sessions", "Peers",
       [&context](Fields& parameters, const Input&) { return list_peers(parameters, context); }});
  routes.add({"GET", "/v1/bgp/peers/{peer}", "One BGP session", "Peer",
              [&context](Fields& parameters, const Input&) {
                return on_peer(parameters, context, false);
              }});
  routes.add({"POST", "/v1/bgp/peers/{peer}/reset", "End the session and drop its paths", "Peer",
              [&context](Fields& parameters, const Input&) {
                return on_peer(parameters, context, true);
              }});
  routes.add({"GET", "/v1/bgp/rejected",
              "The latest updates that were malformed or unusable, newest first", "Rejections",
              [&context](Fields& parameters, const Input&) {
                return list_rejections(parameters, context);
              }});
}

}  // namespace srhead::features
