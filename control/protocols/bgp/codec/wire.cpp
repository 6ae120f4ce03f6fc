#include "control/protocols/bgp/codec/wire.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>

namespace srhead::bgp {

void WireReader::expect_size(std::initializer_list<size_t> allowed) const {
  if (std::ranges::find(allowed, size()) != allowed.end()) return;
  fail("bad-length", fmt::format("has length {}, not {}", size(), fmt::join(allowed, " or ")));
}

void WireReader::expect_multiple_of(size_t unit) const {
  if (!empty() && size() % unit == 0) return;
  fail("bad-length", fmt::format("has length {}, not a positive multiple of {}", size(), unit));
}

void WireReader::fail(std::string_view reason, const std::string& detail) const {
  throw Malformed(field_, reason, fmt::format("{} {}", field_, detail));
}

void WireReader::fail_truncated(size_t wanted) const {
  fail("truncated", fmt::format("needs {} octets where {} remain", wanted, size()));
}

Writer& Writer::bytes(ByteView value) {
  out_->insert(out_->end(), value.begin(), value.end());
  return *this;
}

Writer& Writer::number(uint64_t value, size_t octets) {
  while (octets-- > 0) out_->push_back(static_cast<uint8_t>(value >> 8 * octets));
  return *this;
}

void Writer::patch_length(size_t start, size_t octets) {
  const size_t length = out_->size() - start - octets;
  if (length >> 8 * octets != 0) {
    throw std::length_error(fmt::format("{} octets are too many for one BGP field", length));
  }
  for (size_t i = 0; i < octets; ++i) {
    (*out_)[start + i] = static_cast<uint8_t>(length >> 8 * (octets - 1 - i));
  }
}

}  // namespace srhead::bgp
