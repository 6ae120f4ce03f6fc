#include "control/routing/policy/candidate_path.hpp"

#include "control/base/text.hpp"

namespace srhead::policy {

std::string PolicyKey::to_string() const {
  return fmt::format("color {} endpoint {}", color, endpoint);
}

#pragma GCC diagnostic push
#pragma GCC diagnostic error "-Wswitch"
OriginInfo info(Origin origin) {
  switch (origin) {
    case Origin::on_demand:
      return {.name = "on-demand",
              .path_text = "the on-demand path",
              .reported_as = 3,
              .from_template = true};
    case Origin::bgp:
      return {.name = "bgp",
              .path_text = "path {0} from {1} in AS {2}",
              .reported_as = 2,
              .from_controller = true};
    case Origin::configuration:
      return {.name = "configuration", .path_text = "configured path {0}", .reported_as = 3};
  }
  return {};
}
#pragma GCC diagnostic pop

// Found through info(), so that there is no second list to forget.
std::vector<Origin> all_origins() {
  std::vector<Origin> origins;
  for (unsigned value = 0; value <= UINT8_MAX; ++value) {
    const auto origin = static_cast<Origin>(value);
    if (!to_string(origin).empty()) origins.push_back(origin);
  }
  std::ranges::sort(origins, {}, [](Origin origin) { return to_string(origin); });
  return origins;
}

std::string PathId::to_string() const {
  return fmt::format(fmt::runtime(info(origin).path_text), discriminator, originator.address,
                     originator.asn);
}

}  // namespace srhead::policy
