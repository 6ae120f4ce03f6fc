#pragma once

#include <initializer_list>
#include <span>
#include <stdexcept>
#include <string>
#include <vector>

#include "control/base/address.hpp"

namespace srhead::bgp {

using Bytes = std::vector<uint8_t>;
using ByteView = std::span<const uint8_t>;

// Thrown inside the codec; the decoders of whole messages turn it into a verdict.
struct Malformed : std::runtime_error {
  Malformed(std::string_view bad_field, std::string_view code, const std::string& detail)
      : std::runtime_error(detail), field(bad_field), reason(code) {}

  std::string_view field;  // both are literals
  std::string_view reason;
};

// Reads one named field, and never past its end.
class WireReader {
 public:
  WireReader(ByteView bytes, std::string_view field) : bytes_(bytes), field_(field) {}

  std::string_view name() const { return field_; }
  bool empty() const { return bytes_.empty(); }
  size_t size() const { return bytes_.size(); }
  ByteView peek() const { return bytes_; }

  uint8_t u8() { return bytes(1)[0]; }
  uint16_t u16() { return static_cast<uint16_t>(number(2)); }
  uint32_t u24() { return static_cast<uint32_t>(number(3)); }
  uint32_t u32() { return static_cast<uint32_t>(number(4)); }
  uint64_t u64() { return number(8); }
  IpAddress address(Family family) { return IpAddress(family, bytes(address_bits(family) / 8U)); }
  void skip(size_t count) { bytes(count); }
  ByteView rest() { return bytes(size()); }

  ByteView bytes(size_t count) {
    if (count > size()) fail_truncated(count);
    const ByteView taken = bytes_.first(count);
    bytes_ = bytes_.subspan(count);
    return taken;
  }

  // The next `count` octets as a field of their own, which is blamed if they are not there.
  WireReader take(size_t count, std::string_view field) {
    if (count > size()) WireReader(bytes_, field).fail_truncated(count);
    return {bytes(count), field};
  }

  void expect_size(std::initializer_list<size_t> allowed) const;
  void expect_multiple_of(size_t unit) const;  // and not empty
  [[noreturn]] void fail(std::string_view reason, const std::string& detail) const;

 private:
  uint64_t number(size_t octets) {
    uint64_t value = 0;
    for (const uint8_t octet : bytes(octets)) value = value << 8 | octet;
    return value;
  }
  [[noreturn]] void fail_truncated(size_t wanted) const;

  ByteView bytes_;
  std::string_view field_;
};

// Appends in network order.
class Writer {
 public:
  explicit Writer(Bytes& out) : out_(&out) {}

  Writer& u8(uint8_t value) { return number(value, 1); }
  Writer& u16(uint16_t value) { return number(value, 2); }
  Writer& u24(uint32_t value) { return number(value, 3); }
  Writer& u32(uint32_t value) { return number(value, 4); }
  Writer& u64(uint64_t value) { return number(value, 8); }
  Writer& address(const IpAddress& value) { return bytes(value.octets()); }
  Writer& bytes(ByteView value);
  Writer& number(uint64_t value, size_t octets);

  // A length of `octets` octets, then what `content` writes. Throws std::length_error if too long.
  template <typename Content>
  Writer& sized(size_t octets, const Content& content) {
    const size_t start = out_->size();
    number(0, octets);
    content();
    patch_length(start, octets);
    return *this;
  }

 private:
  void patch_length(size_t start, size_t octets);

  Bytes* out_;
};

}  // namespace srhead::bgp
