#pragma once

#include <array>
#include <initializer_list>
#include <optional>
#include <string_view>
#include <vector>

#include "control/base/address.hpp"
#include "control/protocols/bgp/families/table.hpp"

namespace srhead::bgp {

consteval uint8_t family_row(std::string_view name) {
  uint8_t row = 0;
  while (family_table.at(row).name != name) ++row;
  return row;
}

// A pair of AFI and SAFI (RFC 4760), as its row in the family table. Only the rows that code refers
// to need a name here.
enum class AddressFamily : uint8_t {
  ipv4_unicast = family_row("ipv4-unicast"),
  ipv6_unicast = family_row("ipv6-unicast"),
  ipv4_labeled = family_row("ipv4-labeled"),
  ipv6_labeled = family_row("ipv6-labeled"),
  ipv4_vpn = family_row("ipv4-vpn"),
  ipv6_vpn = family_row("ipv6-vpn"),
  ipv4_sr_policy = family_row("ipv4-sr-policy"),
  ipv6_sr_policy = family_row("ipv6-sr-policy"),
  link_state = family_row("link-state"),
};

// The family of the fields of RFC 4271, which needs no multiprotocol extension.
inline constexpr AddressFamily classic_family = AddressFamily::ipv4_unicast;

struct FamilyInfo {
  AddressFamily family;
  std::string_view name;
  uint16_t afi;
  Safi safi;
};

// The table without its rules, so that code which only names families need not link them.
inline constexpr auto address_families = [] {
  std::array<FamilyInfo, family_table.size()> all{};
  for (size_t index = 0; index < all.size(); ++index) {
    const FamilyRow& row = family_table[index];
    all[index] = {static_cast<AddressFamily>(index), row.name, row.afi, row.safi};
  }
  return all;
}();

constexpr const FamilyInfo& info(AddressFamily family) { return address_families[raw(family)]; }
constexpr std::string_view to_string(AddressFamily family) { return info(family).name; }
constexpr Safi safi_of(AddressFamily family) { return info(family).safi; }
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

// Packets follow the tables of these two families, which are the only ones that a VRF has.
constexpr AddressFamily forwarding_family(Family version) {
  return family_of(version, Safi::unicast);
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
  static_assert(address_families.size() <= 32);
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
