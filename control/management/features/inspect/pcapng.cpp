#include "control/management/features/inspect/pcapng.hpp"

#include <cstring>

namespace srhead::inspect::pcapng {
namespace {

enum class Kind : uint32_t { interface = 1, statistics = 5, packet = 6, section = 0x0A0D0D0A };
enum class Option : uint16_t {
  end = 0,
  comment = 1,
  interface_name = 2,
  packet_flags = 2,
  capture_drops = 7,
  time_resolution = 9,
};

constexpr uint32_t byte_order_magic = 0x1A2B3C4D;
constexpr uint16_t link_type_ethernet = 1;
constexpr uint8_t nanoseconds = 9;

template <typename T>
std::string_view bytes_of(const T& value) {
  return {reinterpret_cast<const char*>(&value), sizeof value};
}

// A block in our own byte order, as the format allows.
class BlockWriter {
 public:
  BlockWriter(std::string& out, Kind kind) : out_(out), start_(out.size()) {
    put(kind).put(uint32_t{0});
  }

  template <typename T>
  BlockWriter& put(T number) {
    out_ += bytes_of(number);
    return *this;
  }

  BlockWriter& put_time(Timestamp time) {
    const uint64_t count = std::chrono::nanoseconds(time.time_since_epoch()).count();
    return put(static_cast<uint32_t>(count >> 32)).put(static_cast<uint32_t>(count));
  }

  BlockWriter& put_padded(std::string_view bytes) {
    out_.append(bytes).append(-bytes.size() % 4, '\0');
    return *this;
  }

  BlockWriter& put_option(Option code, std::string_view value) {
    if (value.empty()) return *this;
    return put(code).put(static_cast<uint16_t>(value.size())).put_padded(value);
  }

  void finish() {
    put(Option::end).put(uint16_t{0});
    const auto length = static_cast<uint32_t>(out_.size() - start_ + sizeof(uint32_t));
    put(length);
    std::memcpy(&out_[start_ + sizeof(Kind)], &length, sizeof length);
  }

 private:
  std::string& out_;
  size_t start_;
};

}  // namespace

void begin(std::string& out, std::span<const plan::Port> ports) {
  constexpr uint16_t major = 1;
  constexpr uint16_t minor = 0;
  constexpr int64_t unknown_length = -1;
  constexpr uint32_t snap_length = 65535;
  BlockWriter(out, Kind::section)
      .put(byte_order_magic)
      .put(major)
      .put(minor)
      .put(unknown_length)
      .finish();
  for (const plan::Port& port : ports) {
    BlockWriter(out, Kind::interface)
        .put(link_type_ethernet)
        .put(uint16_t{0})
        .put(snap_length)
        .put_option(Option::interface_name, port.name)
        .put_option(Option::time_resolution, bytes_of(nanoseconds))
        .finish();
  }
}

void add(std::string& out, const Record& record) {
  const auto size = static_cast<uint32_t>(record.frame.size());
  BlockWriter(out, Kind::packet)
      .put(uint32_t{raw(record.port)})
      .put_time(record.time)
      .put(size)
      .put(size)
      .put_padded({reinterpret_cast<const char*>(record.frame.data()), size})
      .put_option(Option::packet_flags, bytes_of(uint32_t{raw(record.direction)}))
      .put_option(Option::comment, record.comment)
      .finish();
}

void add_statistics(std::string& out, Timestamp time, uint64_t missed) {
  BlockWriter(out, Kind::statistics)
      .put(uint32_t{0})
      .put_time(time)
      .put_option(Option::capture_drops, bytes_of(missed))
      .finish();
}

}  // namespace srhead::inspect::pcapng
