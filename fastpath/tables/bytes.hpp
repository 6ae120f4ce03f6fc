#pragma once

#include <cstdint>
#include <cstring>

namespace srhead::fastpath {

// In the processor's byte order, at any alignment.
template <typename T>
T load(const uint8_t* from) {
  T value;
  std::memcpy(&value, from, sizeof value);
  return value;
}

template <typename T>
void store(uint8_t* to, const T& value) {
  std::memcpy(to, &value, sizeof value);
}

// In network byte order.
inline uint16_t get16(const uint8_t* from) { return __builtin_bswap16(load<uint16_t>(from)); }
inline uint32_t get32(const uint8_t* from) { return __builtin_bswap32(load<uint32_t>(from)); }
inline void put16(uint8_t* to, size_t value) {
  store(to, __builtin_bswap16(static_cast<uint16_t>(value)));
}
inline void put32(uint8_t* to, uint32_t value) { store(to, __builtin_bswap32(value)); }

}  // namespace srhead::fastpath
