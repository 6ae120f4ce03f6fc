#pragma once

#include <array>
#include <cstddef>
#include <cstdint>

struct rte_mbuf;

namespace srhead::fastpath {

// Cuts up an IPv4 packet that lies `labels` bytes into its buffer (RFC 791 section 3.2). Each
// fragment gets a copy of those labels (RFC 3032 section 3.4).
class Fragmenter {
 public:
  // Whether DF is clear, and `room` bytes hold the header and some data.
  static bool can_fit(const uint8_t* header, size_t room);

  Fragmenter(const rte_mbuf* packet, size_t labels, size_t room);

  bool is_done() const { return done_ == size_; }

  // Null if no buffer is free.
  rte_mbuf* next();

 private:
  void keep_copied_options();

  const rte_mbuf* packet_;
  size_t labels_;
  size_t room_;
  size_t start_;  // of the data, in the packet
  size_t size_;
  size_t done_ = 0;
  std::array<uint8_t, 60> header_{};
};

}  // namespace srhead::fastpath
