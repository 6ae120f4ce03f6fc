#include <fmt/format.h>

#include <iostream>

#include "control/management/features/bgp/commands_announce.hpp"
#include "control/management/features/changes/commands.hpp"
#include "control/management/features/commands.hpp"

namespace srhead::features {
namespace {

Json time_in_state(const Json& peer) {
  const auto seconds = peer.at("seconds_in_state").get<uint64_t>();
  if (seconds >= 86400) return fmt::format("{}d{:02}h", seconds / 86400, seconds / 3600 % 24);
  return fmt::format("{:02}:{:02}:{:02}", seconds / 3600, seconds / 60 % 60, seconds % 60);
}

Json paths_received(const Json& peer) {
  uint64_t paths = 0;
  for (const Json& family : peer.at("families")) paths += family.at("received").get<uint64_t>();
  return paths;
}

void show_peers(Session& session) {
  session.list("/v1/bgp/peers", "peers",
               {{"PEER", "address"},
                {"AS", "asn"},
                {"VRF", "vrf"},
                {"STATE", "state"},
                {"FOR", time_in_state},
                {"PATHS", paths_received},
                {"UPDATES", "updates_received"},
                {"REJECTED", "updates_rejected"},
                {"LAST ERROR", "last_error"}});
}

void print_peer(const Json& peer) {
  std::cout << details(peer, {"families"}) << '\n'
            << Table({{"FAMILY", "family"},
                      {"NEGOTIATED", "negotiated"},
                      {"DISABLED", "disabled"},
                      {"STALE", "stale"},
                      {"END OF RIB", "end_of_rib"},
                      {"ADD-PATH", "add_path"},
                      {"RECEIVED", "received"},
                      {"ADVERTISED", "advertised"}})
                   .add_all(peer.at("families"))
                   .text();
}

void show_rejected(Session& session) {
  session.list("/v1/bgp/rejected", "rejected",
               {{"TIME", "time"},
                {"PEER", "peer"},
                {"NLRI", "nlri"},
                {"ACTION", "action"},
                {"FIELD", "field"},
                {"REASON", "reason"},
                {"DETAIL", "detail"}});
}

void reset_peer(Session& session) {
  session.show(
      session.request({"POST", session.target("/v1/bgp/peers/{peer}/reset")}),
      [](const Json& peer) { std::cout << "Reset the session with " << peer_name(peer) << ".\n"; });
}

void name_peer(Session& session, const Json& body) {
  const std::string vrf = vrf_in(body);
  const std::string peer = session.value("peer");
  if (vrf != "default" && !peer.empty() && peer.find('@') == std::string::npos)
    session.set("peer", peer + "@" + vrf);
}

}  // namespace

void add_bgp_commands(Commands& commands) {
  using enum Argument::Kind;
  commands.push_back(
      {"show peers",
       "List the BGP sessions",
       {vrf_argument, {query, "established", "Only those that are up, or are not", "true false"}},
       show_peers});
  commands.push_back(
      {"show peer", "Show a BGP session and its families", {peer_argument}, [](Session& session) {
         session.show(session.get("/v1/bgp/peers/{peer}"), print_peer);
       }});
  commands.push_back({"show rejected",
                      "List the BGP updates that were malformed or unusable",
                      {{query, "peer", "Only from ADDRESS, or ADDRESS@VRF", "bgp/peers:address"},
                       {query, "reason", "Only with this reason code"},
                       limit_argument},
                      show_rejected});
  commands.push_back(
      {"reset peer", "End a BGP session and drop its paths", {peer_argument}, reset_peer});
  add_announce_command(commands);

  commands.push_back(write_command("set peer", "Add or replace a BGP peer", {peer_argument},
                                   {"PUT", "/v1/bgp/peers/{peer}"}, name_peer));
  commands.push_back(change_command("change peer", "Change some keys of a BGP peer",
                                    {peer_argument}, "/v1/bgp/peers/{peer}", name_peer));
  commands.push_back(write_command("delete peer", "Remove a BGP peer", {peer_argument},
                                   {"DELETE", "/v1/bgp/peers/{peer}"}));
}

}  // namespace srhead::features
