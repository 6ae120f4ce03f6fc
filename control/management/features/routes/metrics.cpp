#include <string>

#include "control/management/features/resources.hpp"

namespace srhead::features {

void write_routes_metrics(std::string& out, const Context& context) {
  write_value(out, {"prefixes", "Prefixes with a route."}, context.parts.router.prefix_count());
}

}  // namespace srhead::features
