#include <iostream>

#include "control/management/features/changes/commands.hpp"
#include "control/management/features/commands.hpp"

namespace srhead::features {
namespace {

Json port_state(const Json& port) {
  if (port.at("shutdown").get<bool>()) return "shut";
  return port.at("up").get<bool>() ? "up" : "down";
}

void show_ports(Session& session) {
  session.list("/v1/ports", "ports",
               {{"PORT", "name"},
                {"STATE", port_state},
                {"VRF", "vrf"},
                {"TRUSTED", "trusted"},
                {"MTU", "mtu"},
                {"RX", "rx_packets"},
                {"TX", "tx_packets"},
                {"MISSED", "rx_missed"},
                {"ADDRESSES", "addresses"}});
}

void show_port(Session& session) {
  session.show(session.get("/v1/ports/{port}"),
               [](const Json& port) { std::cout << details(port); });
}

void show_neighbors(Session& session) {
  session.list("/v1/neighbors", "neighbors",
               {{"ADDRESS", "address"}, {"PORT", "port"}, {"MAC", "mac"}, {"STATIC", "static"}});
}

void print_drops(const Json& answer) {
  Json rows = Json::array();
  for (const auto& [reason, packets] : answer.at("drops").items()) {
    if (packets != 0)
      rows.push_back(
          {{"reason", reason}, {"packets", packets}, {"detail", answer.at("details").at(reason)}});
  }
  std::cout << (rows.empty()
                    ? "No packet was dropped.\n"
                    : Table({{"REASON", "reason"}, {"PACKETS", "packets"}, {"MEANING", "detail"}})
                          .add_all(rows)
                          .text());
}

}  // namespace

void add_ports_commands(Commands& commands) {
  commands.push_back({"show ports", "List the ports", {vrf_argument}, show_ports});
  commands.push_back(
      {"show port", "Show a port's device and counters", {port_argument}, show_port});
  commands.push_back({"show neighbors",
                      "List the neighbours whose MAC address is known",
                      {{Argument::Kind::query, "port", "Only on this port", "ports:name"}},
                      show_neighbors});
  commands.push_back(
      {"show drops", "Count the dropped packets by reason", {}, [](Session& session) {
         session.show(session.get("/v1/drops"), print_drops);
       }});

  commands.push_back(write_command("disable port", "Shut a port down", {port_argument},
                                   {"PATCH", "/v1/ports/{port}", down_body}));
  commands.push_back(write_command("enable port", "Bring a port up again", {port_argument},
                                   {"PATCH", "/v1/ports/{port}", up_body}));
}

}  // namespace srhead::features
