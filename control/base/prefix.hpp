#pragma once

#include "control/base/address.hpp"

namespace srhead {

// The bits after the length are always zero. A prefix sorts just before those that it covers.
class Prefix {
 public:
  Prefix() = default;
  Prefix(const IpAddress& address, uint8_t length)
      : address_(address.masked(length)), length_(length) {}

  static Prefix host(const IpAddress& address) { return {address, address_bits(address.family())}; }

  // Refuses text with bits set after the length, which is nearly always a typing mistake.
  static std::optional<Prefix> parse(std::string_view text);

  const IpAddress& address() const { return address_; }
  uint8_t length() const { return length_; }
  Family family() const { return address_.family(); }
  IpAddress last_address() const { return address_.filled(length_); }

  bool contains(const IpAddress& address) const { return address.masked(length_) == address_; }
  bool contains(const Prefix& other) const {
    return other.length_ >= length_ && contains(other.address_);
  }

  std::string to_string() const;
  auto operator<=>(const Prefix&) const = default;
  friend size_t hash_value(const Prefix& prefix) {
    return hash_value(prefix.address_) * 131 + prefix.length_;
  }

 private:
  IpAddress address_;
  uint8_t length_ = 0;
};

// One of our addresses with the length of its subnet, such as 198.51.100.1/24.
struct InterfaceAddress {
  IpAddress address;
  uint8_t length = 0;

  static std::optional<InterfaceAddress> parse(std::string_view text);

  Prefix subnet() const { return {address, length}; }
  std::string to_string() const;
  auto operator<=>(const InterfaceAddress&) const = default;
};

}  // namespace srhead
