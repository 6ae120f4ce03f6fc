#pragma once

#include <map>
#include "control/management/features/parts.hpp"

namespace srhead::features {

// The counters since they were last cleared. Clearing only notes their values, so the workers are
// not disturbed and Prometheus never sees a counter fall.
class ClearableCounters {
 public:
  explicit ClearableCounters(const Parts& parts) : parts_(parts) {}

  plan::Traffic traffic(plan::AccountId account) const;
  fastpath::PortCounters port(PortId id) const;
  fastpath::DropCounts drops() const;

  void clear(const policy::Status& policy);
  void clear_ports_and_drops();
  void forget(plan::AccountId account) { accounts_.erase(account); }

 private:
  const Parts& parts_;
  std::map<plan::AccountId, plan::Traffic> accounts_;
  std::map<PortId, fastpath::PortCounters> ports_;
  fastpath::DropCounts drops_{};
};

struct PortCounter {
  std::string_view name;
  uint64_t fastpath::PortCounters::* value;
  std::string_view help;
};

inline constexpr auto port_counters = std::to_array<PortCounter>({
    {"rx_packets", &fastpath::PortCounters::rx_packets, "Packets received."},
    {"rx_bytes", &fastpath::PortCounters::rx_bytes, "Bytes received."},
    {"rx_missed", &fastpath::PortCounters::rx_missed, "Packets lost to a full receive ring."},
    {"rx_no_buffer", &fastpath::PortCounters::rx_no_buffer,
     "Attempts to receive that found no free buffer. These are not packets."},
    {"rx_errors", &fastpath::PortCounters::rx_errors, "Damaged packets received."},
    {"tx_packets", &fastpath::PortCounters::tx_packets, "Packets sent."},
    {"tx_bytes", &fastpath::PortCounters::tx_bytes, "Bytes sent."},
    {"tx_errors", &fastpath::PortCounters::tx_errors, "Packets that the device failed to send."},
});

}  // namespace srhead::features
