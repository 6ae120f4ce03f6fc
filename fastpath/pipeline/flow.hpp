#pragma once

#include "fastpath/pipeline/headers.hpp"
#include "fastpath/tables/classifier.hpp"
#include "fastpath/tables/setup.hpp"

// What a packet's flow is: its hash, and its key for the rules.
namespace srhead::fastpath {

// The hash multiplies and shifts 32-bit words, so that vectors can do the same for many packets.
template <typename Word>
Word mix(Word hash, Word word) {
  const Word product = (hash ^ word) * 0x9E3779B1U;
  return product ^ product >> 15;
}

// After the addresses, word by word. `label` is an IPv6 flow label, or zero.
template <typename Word>
Word finish_hash(Word hash, Word protocol, Word label, Word ports) {
  return mix(mix(mix(hash, label << 8 | protocol), ports), Word{});
}

// Of the innermost IP header, through labels and IP tunnels. Without one, of the labels.
uint32_t flow_hash(Protocol protocol, Bytes packet, uint32_t seed);

// `frame` is where the Ethernet addresses are.
RuleKey rule_key(const Setup& setup, uint16_t port, const uint8_t* frame, Protocol protocol,
                 Bytes packet);

// The slot that a rule steers an IP packet into, or zero. `leaf` is the packet's route.
Offset steering_slot(Memory memory, const Verdict& verdict, uint16_t vrf, Cell leaf);

}  // namespace srhead::fastpath
