#pragma once

#include <array>
#include <initializer_list>
#include <optional>
#include <string_view>
#include <vector>

#include "control/base/address.hpp"

namespace srhead::bgp {

// A pair of AFI and SAFI (RFC 4760).
enum class AddressFamily : uint8_t {
  ipv4_unicast,
  ipv6_unicast,
  ipv4_labeled,
  ipv6_labeled,
  ipv4_vpn,
  ipv6_vpn,
  ipv4_sr_policy,
  ipv6_sr_policy,
  link_state,
};

enum class Safi : uint8_t { unicast = 1, labeled = 4, link_state = 71, sr_policy = 73, vpn = 128 };

struct FamilyInfo {
  AddressFamily family;
  std::string_view name;
  uint16_t afi;
  Safi safi;
};

inline constexpr auto address_families = std::to_array<FamilyInfo>({
    {AddressFamily::ipv4_unicast, "ipv4-unicast", 1, Safi::unicast},
    {AddressFamily::ipv6_unicast, "ipv6-unicast", 2, Safi::unicast},
    {AddressFamily::ipv4_labeled, "ipv4-labeled", 1, Safi::labeled},
    {AddressFamily::ipv6_labeled, "ipv6-labeled", 2, Safi::labeled},
    {AddressFamily::ipv4_vpn, "ipv4-vpn", 1, Safi::vpn},
    {AddressFamily::ipv6_vpn, "ipv6-vpn", 2, Safi::vpn},
    {AddressFamily::ipv4_sr_policy, "ipv4-sr-policy", 1, Safi::sr_policy},
    {AddressFamily::ipv6_sr_policy, "ipv6-sr-policy", 2, Safi::sr_policy},
    {AddressFamily::link_state, "link-state", 16388, Safi::link_state},
});

constexpr const FamilyInfo& info(AddressFamily family) { return address_families[raw(family)]; }
constexpr std::string_view to_string(AddressFamily family) { return info(family).name; }
constexpr Safi safi_of(AddressFamily family) { return info(family).safi; }
constexpr bool has_prefixes(AddressFamily family) {
  return safi_of(family) != Safi::sr_policy && safi_of(family) != Safi::link_state;
}
constexpr Family ip_family(AddressFamily family) {
  return info(family).afi == 1 ? Family::ipv4 : Family::ipv6;
}

constexpr std::optional<AddressFamily> parse_family(std::string_view name) {
  for (const FamilyInfo& known : address_families) {
    if (known.name == name) return known.family;
  }
  return std::nullopt;
}

constexpr std::optional<AddressFamily> find_family(uint16_t afi, Safi safi) {
  for (const FamilyInfo& known : address_families) {
    if (known.afi == afi && known.safi == safi) return known.family;
  }
  return std::nullopt;
}

constexpr AddressFamily family_of(Family family, Safi safi) {
  return find_family(family == Family::ipv4 ? 1 : 2, safi).value_or(AddressFamily::ipv4_unicast);
}

class FamilySet {
 public:
  constexpr FamilySet() = default;
  constexpr FamilySet(std::initializer_list<AddressFamily> families) {
    for (const AddressFamily family : families) insert(family);
  }

  constexpr bool empty() const { return bits_ == 0; }
  constexpr bool contains(AddressFamily family) const { return (bits_ >> raw(family) & 1U) != 0; }
  constexpr void insert(AddressFamily family) { bits_ |= 1U << raw(family); }
  constexpr void erase(AddressFamily family) { bits_ &= ~(1U << raw(family)); }

  std::vector<AddressFamily> members() const {
    std::vector<AddressFamily> found;
    for (const FamilyInfo& known : address_families) {
      if (contains(known.family)) found.push_back(known.family);
    }
    return found;
  }

  friend constexpr FamilySet operator&(FamilySet a, FamilySet b) {
    a.bits_ &= b.bits_;
    return a;
  }
  bool operator==(const FamilySet&) const = default;

 private:
  uint32_t bits_ = 0;
};

inline constexpr FamilySet policy_families{AddressFamily::ipv4_sr_policy,
                                           AddressFamily::ipv6_sr_policy};

// One value for each family.
template <typename T>
struct PerFamily {
  std::array<T, address_families.size()> values{};

  T& operator[](AddressFamily family) { return values[raw(family)]; }
  const T& operator[](AddressFamily family) const { return values[raw(family)]; }
  bool operator==(const PerFamily&) const = default;
};

}  // namespace srhead::bgp
