#include <string>

#include "control/management/features/resources.hpp"
#include "control/routing/topology/graph.hpp"

namespace srhead::features {

void write_topology_metrics(std::string& out, const Context& context) {
  write_value(
      out,
      {"topology_unused_lans", "LANs that are left out, since they would make too many links."},
      context.parts.router.graph().unused_lans());
}

}  // namespace srhead::features
