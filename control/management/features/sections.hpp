#pragma once

#include <filesystem>
#include "control/management/config/json.hpp"
#include "control/management/config/references.hpp"
#include "control/management/config/scalars.hpp"
#include "control/management/config/settings.hpp"

// The readers of the configuration file. A new section is declared here, and takes its place in the
// order of sections.cpp.
namespace srhead::features {

using config::Choices;
using config::Fields;
using config::Input;
using config::Settings;
using config::Unique;

// Both throw config::Invalid with every mistake that they find.
Settings load_settings(const std::filesystem::path& file);
Settings parse_settings(std::string_view text);

config::Shape shape_of_file();
Json schema_of_file();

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
const Choices<uint8_t>& protocol_names();

}  // namespace srhead::features
