#pragma once

#include "control/settings/scalars.hpp"
#include "control/settings/settings.hpp"

// To add a section, write its reader in a file here, declare it below and put it in the table in
// settings.cpp. `srheadctl schema` then prints the new config/srhead.schema.json.
namespace srhead::settings {

Settings read_settings(const Input& input);

void read_router(Fields& file, Settings& settings);
void read_log(Fields& file, Settings& settings);
void read_metrics(Fields& file, Settings& settings);
void read_dataplane(Fields& file, Settings& settings);
void read_host(Fields& file, Settings& settings);
void read_vrf_names(Fields& file, Settings& settings);
void read_ports(Fields& file, Settings& settings);
void read_neighbors(Fields& file, Settings& settings);
void read_routes(Fields& file, Settings& settings);
void read_mpls(Fields& file, Settings& settings);
void read_srv6(Fields& file, Settings& settings);
void read_vrfs(Fields& file, Settings& settings);
void read_rules(Fields& file, Settings& settings);
void read_policies(Fields& file, Settings& settings);
void read_topology(Fields& file, Settings& settings);
void read_on_demand(Fields& file, Settings& settings);
void read_bgp(Fields& file, Settings& settings);
void read_liveness(Fields& file, Settings& settings);
void read_limits(Fields& file, Settings& settings);

// The objects that REST and `srheadctl announce` take too. Each is checked against the settings,
// but not against others of its kind.
routing::StaticRoute read_route(const Input& input, const Settings& settings);
routing::StaticRule read_rule(const Input& input, const Settings& settings);
bgp::PeerConfig read_peer(const Input& input, const Settings& settings);
policy::CandidatePath read_candidate_path(const Input& input);
std::vector<policy::CandidatePath> read_candidate_paths(Fields& policy);
std::optional<policy::PolicyKey> read_policy_key(Fields& fields);
bgp::CodePoints read_codepoints(const Input& input);
bool read_own_sid(const Input& input, IpAddress& sid, const Settings& settings);

const Choices<plan::Behavior>& behavior_names();
const Choices<routing::ColorOnly>& color_only_names();
const Choices<uint8_t>& protocol_names();

}  // namespace srhead::settings
