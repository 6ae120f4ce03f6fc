#include <array>
#include <filesystem>
#include <string_view>

#include "control/management/config/schema.hpp"
#include "control/management/features/sections.hpp"

namespace srhead::features {
namespace {

// A section may refer to those before it.
constexpr std::array sections{
    read_router,    read_log,   read_metrics,   read_dataplane, read_host,
    read_vrf_names, read_ports, read_neighbors, read_routes,    read_mpls,
    read_srv6,      read_vrfs,  read_rules,     read_policies,  read_topology,
    read_on_demand, read_bgp,   read_liveness,  read_limits,
};

Settings read_settings(const Input& input) {
  Settings settings;
  Fields file(input);
  file.optional("$schema", "Tells an editor where this schema is. The daemon ignores it.")
      .scalar(config::Shape::Type::string);
  for (const auto read_section : sections) read_section(file, settings);
  if (input.problem_count() == 0) settings.bgp.networks = config::networks_of(settings);
  return settings;
}

}  // namespace

Settings load_settings(const std::filesystem::path& file) {
  Settings settings;
  config::read_file(file, [&](const Input& input) { settings = read_settings(input); });
  return settings;
}

Settings parse_settings(std::string_view text) {
  Settings settings;
  config::read_all(config::parse_document(text),
                   [&](const Input& input) { settings = read_settings(input); });
  return settings;
}

config::Shape shape_of_file() {
  config::Shape shape;
  read_settings(Input::probe(shape));
  return shape;
}

Json schema_of_file() {
  Json schema{{"$schema", "http://json-schema.org/draft-07/schema#"},
              {"title", "srhead configuration"}};
  schema.update(config::schema_of(shape_of_file()));
  return schema;
}

}  // namespace srhead::features
