#include "control/management/features/commands.hpp"

namespace srhead::features {
namespace {

Json liveness_state(const Json& row) {
  if (row.at("restoring").get<bool>()) return "restoring";
  return row.at(row.at("remote_state") == "admin-down" ? "remote_state" : "state");
}

void show_liveness(Session& session) {
  session.list("/v1/liveness", "sessions",
               {{"COLOR", "color"},
                {"ENDPOINT", "endpoint"},
                {"STATE", liveness_state},
                {"INTERVAL_MS", "interval_ms"},
                {"RTT_US", "round_trip_us"},
                {"LOSS_%", "loss_percent"},
                {"FAILURES", "failures"},
                {"SEGMENTS", "sids"}});
}

void show_bfd(Session& session) {
  session.list("/v1/bfd", "sessions",
               {{"NEIGHBOR", "address"},
                {"PORT", "port"},
                {"STATE", liveness_state},
                {"INTERVAL_MS", "interval_ms"},
                {"DETECTION_MS", "detection_time_ms"},
                {"FAILURES", "failures"}});
}

}  // namespace

void add_liveness_commands(Commands& commands) {
  commands.push_back({"show liveness",
                      "List the probed segment lists, with round-trip time and loss",
                      {{Argument::Kind::query, "color", "Only this colour", "policies:color"}},
                      show_liveness});
  commands.push_back({"show bfd", "List the BFD sessions with neighbours", {}, show_bfd});
}

}  // namespace srhead::features
