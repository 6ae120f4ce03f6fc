#pragma once

#include <ostream>

#include "control/base/prefix.hpp"
#include "control/base/text.hpp"

namespace srhead {

inline IpAddress ip(std::string_view text) { return IpAddress::parse(text).value(); }
inline Prefix cidr(std::string_view text) { return Prefix::parse(text).value(); }
inline MacAddress mac(std::string_view text) { return MacAddress::parse(text).value(); }

// Lets GoogleTest show values as text.
template <HasText T>
std::ostream& operator<<(std::ostream& stream, const T& value) {
  return stream << value.to_string();
}

}  // namespace srhead
