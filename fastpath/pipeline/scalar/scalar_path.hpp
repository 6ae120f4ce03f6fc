#pragma once

#include "fastpath/pipeline/buffer.hpp"
#include "fastpath/pipeline/context.hpp"
#include "fastpath/pipeline/push.hpp"
#include "fastpath/pipeline/scalar/icmp.hpp"

namespace srhead::fastpath {

// A packet on its way through the scalar path. Its buffer starts at the header of `protocol`.
struct Packet {
  rte_mbuf* mbuf = nullptr;
  Protocol protocol = Protocol::other;
  uint16_t port = 0;  // where it came in
  uint16_t vrf = 0;
  uint8_t forwarding_class = 0;
  uint8_t lookups = 0;
  bool is_own = false;  // this router made it, so it keeps its TTL
  bool is_probe = false;
  uint32_t hash = 0;
  Mac sender{};
  const RuleVerdict* verdict = nullptr;  // until the first lookup

  uint8_t* header() const { return data_of(mbuf); }
  ByteSpan bytes() const { return head_of(mbuf); }
  size_t labels_size() const { return protocol == Protocol::mpls ? label_stack_size(bytes()) : 0; }
  bool is_expired() const { return !is_own && ttl_of(protocol, header()) <= 1; }
};

// Does all that can happen to a packet, one packet at a time. It is the reference for the vector
// path, and takes the packets that are not eligible for that. Each step ends by passing the packet
// on, or by dropping it.
class ScalarPath {
 public:
  explicit ScalarPath(WorkerContext& context) : context_(context) {}

  void receive(uint16_t device, rte_mbuf* frame);
  void originate(uint16_t port, rte_mbuf* frame);
  void send_own(const OwnPacket& own);

 private:
  enum class Top : bool { keep, pop };

  // ingress.cpp
  std::optional<uint16_t> untag(uint16_t device, rte_mbuf* frame);
  void admit(Packet& packet);
  bool is_barred(const Packet& packet, const uint8_t* address) const;
  bool check(Packet& packet);
  void start_own(Packet& packet);
  void deliver(Packet& packet);

  // lookup.cpp
  struct Steered {
    const Rewrite* rewrite = nullptr;
    const ServiceSegment* service = nullptr;  // null unless a rule steers the packet
  };
  void look_up(Packet& packet);
  void route(Packet& packet);
  Steered steer(Packet& packet, Cell leaf) const;
  void take_action(Packet& packet, const Action& action);
  void switch_label(Packet& packet);
  void terminate(Packet& packet, uint16_t vrf);
  bool pop_label(Packet& packet);
  void inherit(Packet& packet, uint8_t ttl, uint8_t traffic_class, uint8_t class_bits) const;

  // endpoint.cpp
  void run_endpoint(Packet& packet, const Endpoint& endpoint, const ActionPath* path, uint16_t vrf);
  void advance(Packet& packet, const Upper& upper, const Endpoint& endpoint,
               const ActionPath* path);
  void decapsulate(Packet& packet, const Upper& upper, const Endpoint& endpoint,
                   const ActionPath* path, uint16_t vrf);
  void expire_at_sid(Packet& packet);
  void continue_on(Packet& packet, const ActionPath* path);

  // send.cpp
  struct Exit;
  void send(Packet& packet, const ActionPath& path, Top top = Top::keep);
  const Rewrite& choose(const Packet& packet, GroupRef group) const;
  void send_by(Packet& packet, const Rewrite& rewrite, const ServiceSegment& service, Top top);
  void send_attached(Packet& packet, uint16_t port);
  void leave(Packet& packet, const Exit& exit, const ServiceSegment& service, Top top);
  bool addresses_a_sid(const Packet& packet, const Push& push, Top top) const;
  Payload describe_payload(const Packet& packet, Top top) const;
  void fragment(Packet& packet, const Exit& exit, const Push& push, size_t room);
  void emit(rte_mbuf* mbuf, const Exit& exit, const Push& push);

  // sbfd.cpp. False, with the packet untouched, unless it is for the S-BFD reflector.
  enum class Addressee : bool { unknown, own_sid };
  bool deliver_probe(Packet& packet, Addressee addressee = Addressee::unknown);

  // errors.cpp
  void drop(rte_mbuf* mbuf, DropReason reason);
  void refuse(Packet& packet, DropReason reason);
  void reject(Packet& packet, DropReason reason, IcmpError error);
  void expire(Packet& packet);
  void answer(const Packet& packet, size_t depth, IcmpError error);
  std::optional<Address> icmp_source(const Packet& packet, Protocol family) const;
  uint16_t home_port(const Packet& packet) const;

  const Setup& setup() const { return *context_.setup; }

  WorkerContext& context_;
  IcmpLimits icmp_limits_;
};

}  // namespace srhead::fastpath
