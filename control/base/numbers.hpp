#pragma once

#include <cstddef>
#include <cstdint>
#include <type_traits>

namespace srhead {

// Numbers that must not be mistaken for each other.
enum class Label : uint32_t {};
enum class Color : uint32_t {};
enum class Weight : uint32_t {};
enum class Asn : uint32_t {};
enum class ForwardingClass : uint8_t {};
enum class PortId : uint16_t {};  // position in the configured ports
enum class VrfId : uint16_t {};   // 1 + position in the configured VRFs

template <typename Enum>
  requires std::is_enum_v<Enum>
constexpr std::underlying_type_t<Enum> raw(Enum value) {
  return static_cast<std::underlying_type_t<Enum>>(value);
}

constexpr uint32_t format_as(Label label) { return raw(label); }
constexpr uint32_t format_as(Color color) { return raw(color); }
constexpr uint32_t format_as(Weight weight) { return raw(weight); }
constexpr uint32_t format_as(Asn asn) { return raw(asn); }

inline constexpr VrfId global_vrf{0};
inline constexpr size_t forwarding_classes = 8;

// RFC 3032 section 2.1.
inline constexpr Label ipv4_explicit_null{0};
inline constexpr Label ipv6_explicit_null{2};
inline constexpr Label implicit_null{3};
inline constexpr Label first_unreserved_label{16};
inline constexpr Label last_label{(1U << 20) - 1};

// Both ends belong to the range.
template <typename T>
struct Range {
  T first{};
  T last{};

  constexpr bool contains(T value) const { return first <= value && value <= last; }
  constexpr bool overlaps(const Range& other) const {
    return first <= other.last && other.first <= last;
  }
  bool operator==(const Range&) const = default;
};

using LabelRange = Range<Label>;

}  // namespace srhead
