#include "control/routing/policy/candidate_path.hpp"

#include "control/base/text.hpp"

namespace srhead::policy {

std::string PolicyKey::to_string() const {
  return fmt::format("color {} endpoint {}", color, endpoint);
}

std::string PathId::to_string() const {
  if (origin == Origin::on_demand) return "the on-demand path";
  if (origin == Origin::configuration) return fmt::format("configured path {}", discriminator);
  return fmt::format("path {} from {} in AS {}", discriminator, originator.address, originator.asn);
}

std::string_view to_string(Origin origin) {
  if (origin == Origin::on_demand) return "on-demand";
  return origin == Origin::bgp ? "bgp" : "configuration";
}

}  // namespace srhead::policy
