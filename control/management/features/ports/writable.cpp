#include <fmt/format.h>
#include <memory>
#include <string>

#include "control/management/features/resources.hpp"
#include "control/management/rest/writable.hpp"

namespace srhead::features {
namespace {

// A port that has left the file can still be brought up, which removes what is stored for it.
store::Change read_port_state(Fields& parameters, const Input* body, const Settings& names) {
  std::string name;
  const bool named = config::read_name(parameters.required("name", "The port's name."), name, 64);
  const auto port = config::find_port(name, names.routing);
  store::Change change{.path = "/v1/ports/" + name, .may_be_absent = port.has_value()};
  if (rest::read_up(body) || !named) return change;
  if (!port) throw Error(404, fmt::format("no port is named {}", config::excerpt(name)));
  change.object = std::make_shared<store::Object>(store::ShutPort{*port});
  return change;
}

}  // namespace

void add_ports_writables(rest::Writables& kinds) {
  kinds.push_back(
      {"/v1/ports/{name}", "PATCH", "Shut a port down, or bring it up", "", read_port_state});
}

}  // namespace srhead::features
