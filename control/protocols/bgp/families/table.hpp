#pragma once

#include <array>
#include <cstdint>
#include <string_view>

namespace srhead::bgp {

class FamilyRules;

// Each is defined by the file of that name in this folder.
const FamilyRules& unicast_rules();
const FamilyRules& labeled_rules();
const FamilyRules& vpn_rules();
const FamilyRules& sr_policy_rules();
const FamilyRules& link_state_rules();

// Only the values that code refers to need a name.
enum class Safi : uint8_t { unicast = 1, labeled = 4, link_state = 71, sr_policy = 73, vpn = 128 };

struct FamilyRow {
  std::string_view name;  // in the configuration, the API and the metrics
  uint16_t afi;
  Safi safi;
  const FamilyRules& (*rules)();
};

// Every family that srhead speaks. OPEN messages and the API list them in this order.
inline constexpr auto family_table = std::to_array<FamilyRow>({
    {"ipv4-unicast", 1, Safi::unicast, unicast_rules},
    {"ipv6-unicast", 2, Safi::unicast, unicast_rules},
    {"ipv4-labeled", 1, Safi::labeled, labeled_rules},
    {"ipv6-labeled", 2, Safi::labeled, labeled_rules},
    {"ipv4-vpn", 1, Safi::vpn, vpn_rules},
    {"ipv6-vpn", 2, Safi::vpn, vpn_rules},
    {"ipv4-sr-policy", 1, Safi::sr_policy, sr_policy_rules},
    {"ipv6-sr-policy", 2, Safi::sr_policy, sr_policy_rules},
    {"link-state", 16388, Safi::link_state, link_state_rules},
});

}  // namespace srhead::bgp
