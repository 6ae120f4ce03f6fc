#pragma once

#include <chrono>
#include <filesystem>
#include <functional>
#include <memory>
#include <optional>
#include <span>
#include <vector>

struct pcap;

// What libpcap does for us.
namespace srhead::inspect {

using FrameFilter = std::function<bool(std::span<const uint8_t> frame)>;

// Takes the syntax of tcpdump, or throws std::invalid_argument. A worker may run the result.
FrameFilter compile_filter(const std::string& expression);

struct CapturedFrame {
  std::chrono::system_clock::time_point time;
  std::vector<uint8_t> bytes;  // what the capture cut off is filled with zeros
};

// Reads Ethernet frames from pcap or pcapng. Throws std::runtime_error with the file's name.
class CaptureFile {
 public:
  explicit CaptureFile(std::filesystem::path file);

  std::optional<CapturedFrame> next();

 private:
  [[noreturn]] void fail(std::string_view cause) const;

  std::filesystem::path file_;
  std::unique_ptr<pcap, void (*)(pcap*)> handle_;
};

}  // namespace srhead::inspect
