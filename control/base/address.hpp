#pragma once

#include <endian.h>

#include <algorithm>
#include <array>
#include <compare>
#include <cstdint>
#include <cstring>
#include <optional>
#include <span>
#include <string>
#include <string_view>

#include "control/base/numbers.hpp"

namespace srhead {

enum class Family : uint8_t { ipv4, ipv6 };

constexpr uint8_t address_bits(Family family) { return family == Family::ipv4 ? 32 : 128; }

// IPv4 addresses sort before IPv6 addresses. The default is 0.0.0.0.
class IpAddress {
 public:
  IpAddress() = default;

  // Takes up to an address's length of octets in network order; the rest are zero.
  explicit IpAddress(Family family, std::span<const uint8_t> octets = {}) : family_(family) {
    const size_t size = std::min<size_t>(octets.size(), address_bits(family) / 8U);
    if (size == octets_.size()) {
      std::memcpy(octets_.data(), octets.data(), octets_.size());
    } else {
      std::copy_n(octets.begin(), size, octets_.begin());
    }
  }

  static IpAddress from_ipv4(uint32_t number) { return {Family::ipv4, uint64_t{number} << 32, 0}; }
  static std::optional<IpAddress> parse(std::string_view text);

  Family family() const { return family_; }
  bool is_ipv4() const { return family_ == Family::ipv4; }
  bool is_ipv6() const { return family_ == Family::ipv6; }
  bool is_unspecified() const { return (word(0) | word(1)) == 0; }
  bool is_link_local() const;
  bool is_multicast() const;

  std::span<const uint8_t> octets() const { return {octets_.data(), address_bits(family_) / 8U}; }
  const std::array<uint8_t, 16>& padded_octets() const { return octets_; }  // with zeros
  uint32_t to_ipv4() const { return static_cast<uint32_t>(word(0) >> 32); }
  std::string to_string() const;

  // Bit 0 is the most significant.
  bool bit(unsigned position) const { return (octets_[position / 8] << position % 8 & 0x80) != 0; }
  void set_bit(unsigned position, bool value);

  // masked() clears the bits after `length`, and filled() sets them.
  IpAddress masked(unsigned length) const {
    return {family_, word(0) & mask_word(0, length), word(1) & mask_word(1, length)};
  }
  IpAddress filled(unsigned length) const {
    const auto rest = [&](unsigned which) {
      return mask_word(which, address_bits(family_)) & ~mask_word(which, length);
    };
    return {family_, word(0) | rest(0), word(1) | rest(1)};
  }

  // Compares 64 bits at a time, since searches in trees spend most of their time here.
  std::strong_ordering operator<=>(const IpAddress& other) const {
    if (family_ != other.family_) return family_ <=> other.family_;
    if (word(0) != other.word(0)) return word(0) <=> other.word(0);
    return word(1) <=> other.word(1);
  }
  bool operator==(const IpAddress& other) const {
    return word(1) == other.word(1) && word(0) == other.word(0) && family_ == other.family_;
  }

  friend size_t hash_value(const IpAddress& address) {
    std::array<uint64_t, 2> halves{};
    std::memcpy(halves.data(), address.octets_.data(), sizeof halves);
    const uint64_t mixed = halves[0] * 0x9E3779B97F4A7C15U;
    return (mixed ^ mixed >> 32) + halves[1] + raw(address.family_);
  }

 private:
  IpAddress(Family family, uint64_t high, uint64_t low) : family_(family) {
    using Words [[gnu::vector_size(16)]] = uint64_t;
    const Words on_wire{htobe64(high), htobe64(low)};
    std::memcpy(octets_.data(), &on_wire, sizeof on_wire);
  }

  // One word of a netmask.
  static uint64_t mask_word(unsigned which, unsigned length) {
    const unsigned bits = length - std::min(length, 64 * which);
    return bits >= 64 ? ~uint64_t{0} : ~(~uint64_t{0} >> bits);
  }

  uint64_t word(size_t which) const {
    uint64_t value = 0;
    std::memcpy(&value, &octets_[which * sizeof value], sizeof value);
    return be64toh(value);
  }

  // The octets come first and are written by one 16-byte store, since a copy reads them by one
  // load. The CPU cannot forward two separate stores to one load, and would stall.
  std::array<uint8_t, 16> octets_{};
  Family family_ = Family::ipv4;
};

struct MacAddress {
  std::array<uint8_t, 6> octets{};

  // Six pairs of hexadecimal digits between colons or hyphens.
  static std::optional<MacAddress> parse(std::string_view text);

  bool is_multicast() const { return (octets[0] & 1) != 0; }
  std::string to_string() const;
  auto operator<=>(const MacAddress&) const = default;
};

// A neighbour on a link.
struct NextHop {
  PortId port{};
  IpAddress address;

  auto operator<=>(const NextHop&) const = default;
  friend size_t hash_value(const NextHop& hop) {
    return hash_value(hop.address) * 31 + raw(hop.port);
  }
};

}  // namespace srhead
