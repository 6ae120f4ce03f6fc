#include <memory>
#include <string>

#include "control/management/features/resources.hpp"
#include "control/management/features/topology/config.hpp"
#include "control/management/rest/writable.hpp"

namespace srhead::features {
namespace {

store::Change read_topology_change(Fields& /*parameters*/, const Input* body,
                                   const Settings& names) {
  store::Change change{std::string(store::topology_path)};
  if (body != nullptr)
    change.object = std::make_shared<store::Object>(
        store::StaticTopology{read_topology_elements(*body, names)});
  return change;
}

}  // namespace

void add_topology_writables(rest::Writables& kinds) {
  kinds.push_back({store::topology_path, "PUT", "Replace the static topology",
                   "Return to the file's topology", read_topology_change});
}

}  // namespace srhead::features
