#pragma once

#include <cstdint>
#include <optional>
#include <variant>

#include "control/base/sid.hpp"

namespace srhead {

// Stands in for std::optional<Sid> where there are millions: it takes 18 bytes instead of 28.
class OptionalSid {
 public:
  OptionalSid() = default;
  OptionalSid(std::nullopt_t) {}
  OptionalSid(Label label) : value_(IpAddress::from_ipv4(raw(label))), kind_(Kind::label) {}
  OptionalSid(const IpAddress& address) : value_(address), kind_(Kind::address) {}
  OptionalSid(const Sid& sid)
      : OptionalSid(std::visit([](const auto& value) { return OptionalSid(value); }, sid)) {}

  explicit operator bool() const { return kind_ != Kind::none; }
  Sid operator*() const { return kind_ == Kind::label ? Sid(label()) : value_; }
  // These avoid building a Sid. The caller must have checked dataplane().
  Label label() const { return Label{value_.to_ipv4()}; }
  const IpAddress& address() const { return value_; }
  Dataplane dataplane() const { return kind_ == Kind::label ? Dataplane::mpls : Dataplane::srv6; }

  operator std::optional<Sid>() const { return *this ? std::optional(**this) : std::nullopt; }

  bool operator==(const OptionalSid&) const = default;

 private:
  enum class Kind : uint8_t { none, label, address };

  IpAddress value_;
  Kind kind_ = Kind::none;
};

}  // namespace srhead
