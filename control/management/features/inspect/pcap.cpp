#include "control/management/features/inspect/pcap.hpp"

#include <fmt/format.h>
#include <pcap/pcap.h>

#include <algorithm>
#include <array>
#include <cerrno>
#include <cstring>

namespace srhead::inspect {
namespace {

constexpr uint32_t longest_capture = 65535;

}  // namespace

FrameFilter compile_filter(const std::string& expression) {
  const std::unique_ptr<pcap_t, void (*)(pcap_t*)> handle(
      pcap_open_dead(DLT_EN10MB, longest_capture), pcap_close);
  bpf_program program{};
  if (pcap_compile(handle.get(), &program, expression.c_str(), 1, PCAP_NETMASK_UNKNOWN) != 0) {
    throw std::invalid_argument(pcap_geterr(handle.get()));
  }
  std::vector code(program.bf_insns, program.bf_insns + program.bf_len);
  pcap_freecode(&program);
  return [code = std::move(code)](std::span<const uint8_t> frame) {
    const auto size = static_cast<unsigned>(frame.size());
    return bpf_filter(code.data(), frame.data(), size, size) != 0;
  };
}

CaptureFile::CaptureFile(std::filesystem::path file)
    : file_(std::move(file)), handle_(nullptr, pcap_close) {
  FILE* stream = std::fopen(file_.c_str(), "rbe");
  if (stream == nullptr) fail(std::strerror(errno));
  std::array<char, PCAP_ERRBUF_SIZE> cause{};
  handle_.reset(
      pcap_fopen_offline_with_tstamp_precision(stream, PCAP_TSTAMP_PRECISION_NANO, cause.data()));
  if (!handle_) {
    std::fclose(stream);
    fail(cause.data());
  }
  if (const int type = pcap_datalink(handle_.get()); type != DLT_EN10MB) {
    fail(fmt::format("it holds {}, not Ethernet", pcap_datalink_val_to_description_or_dlt(type)));
  }
}

std::optional<CapturedFrame> CaptureFile::next() {
  pcap_pkthdr* header = nullptr;
  const uint8_t* bytes = nullptr;
  const int result = pcap_next_ex(handle_.get(), &header, &bytes);
  if (result == PCAP_ERROR_BREAK) return std::nullopt;
  if (result != 1) fail(pcap_geterr(handle_.get()));

  CapturedFrame frame{.bytes = {bytes, bytes + header->caplen}};
  // pcapng can state a time that the clock cannot hold.
  frame.time += std::chrono::seconds(std::clamp<time_t>(header->ts.tv_sec, 0, UINT32_MAX)) +
                std::chrono::nanoseconds(header->ts.tv_usec);
  frame.bytes.resize(std::min(header->len, longest_capture));
  return frame;
}

void CaptureFile::fail(std::string_view cause) const {
  throw std::runtime_error(fmt::format("{}: {}", file_.string(), cause));
}

}  // namespace srhead::inspect
