#pragma once

#include <memory>
#include <span>
#include <string_view>
#include <vector>

#include "fastpath/tables/tables.hpp"

struct rte_mbuf;

namespace srhead::fastpath {

class Trace;

inline constexpr size_t burst_size = 64;

// The most that a packet grows. When its headroom is too small it is moved within its buffer, and
// only a buffer without this much room to spare gets a segment chained in front.
inline constexpr size_t max_growth = 384;

// Takes over the packets that a pipeline does not drop. Ports are positions in the configuration.
class Sink {
 public:
  virtual ~Sink() = default;

  // Finished frames, in order, at most 2 * burst_size. `device` is never a VLAN: its frames come
  // tagged, for its parent.
  virtual void transmit(uint16_t device, std::span<rte_mbuf*> frames) = 0;

  // An untagged frame for this host: ARP, multicast, broadcast, or IP to one of our addresses.
  // `port` may be a VLAN. For a packet that left a tunnel, it is a port of the packet's VRF.
  virtual void deliver(uint16_t port, rte_mbuf* frame) = 0;

  // A frame for `port` that is finished, tag included, but for its first six bytes: the MAC of
  // `neighbor`, which is not known.
  virtual void hold(uint16_t port, Protocol family, const Address& neighbor, rte_mbuf* frame) = 0;
};

// A valid IP packet of this router, without Ethernet.
struct OwnPacket {
  rte_mbuf* mbuf;
  uint16_t port;   // it is routed in this port's VRF,
  uint32_t watch;  // unless it probes the segment list that has this watch
};

// All variants give the same frames and counters. `reference` takes one packet at a time.
enum class Variant : uint8_t { reference, sse4, avx2, avx512 };

std::string_view to_string(Variant variant);

// Those that this processor can run, with the fastest last.
std::vector<Variant> supported_variants();

// One worker's forwarding. The EAL must be running. New packets (ICMP errors and fragments) come
// from the pool of the packet that caused them.
class Pipeline {
 public:
  Pipeline(Tables& tables, unsigned worker, Sink& sink,
           Variant variant = supported_variants().back());

  // For a dry run on the thread that writes the tables: the reference variant, counting nothing.
  Pipeline(Tables& tables, Sink& sink, Trace& trace);
  ~Pipeline();

  // Takes up to burst_size frames as `device` received them, VLAN tags in place. On return each
  // has gone to the sink, or was counted and freed. The worker must be online in Tables::grace().
  void process(uint16_t device, std::span<rte_mbuf* const> frames);

  // The same for untagged IP frames from this host, which are routed in the VRF of `port`. They
  // keep their TTL, and pass no check of MAC, trust or rules.
  void originate(uint16_t port, std::span<rte_mbuf* const> frames);
  void send_own(std::span<const OwnPacket> packets);

 private:
  struct State;
  std::unique_ptr<State> state_;
};

}  // namespace srhead::fastpath
