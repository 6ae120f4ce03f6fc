#pragma once

#include "control/protocols/bgp/codec/attribute_list.hpp"
#include "control/protocols/bgp/codec/nlri.hpp"
#include "control/protocols/bgp/codec/tunnel.hpp"

namespace srhead::bgp {

// The routes of one NLRI field.
struct RouteBatch {
  AddressFamily family{};
  IpAddress next_hop;  // of announcements: the global address, or else the link-local one
  std::vector<WireRoute> routes;
  std::optional<IpAddress> link_local;  // if it came beside a global one
};

struct Update {
  std::vector<RouteBatch> withdrawn;
  std::vector<RouteBatch> announced;
  Attributes attributes;
  std::optional<Tunnel> tunnel;  // with SR Policies
  ByteView raw_tunnel;           // likewise; points into the message
  std::optional<AddressFamily> end_of_rib;
  Verdict verdict;
};

// Routes of a family that the dialect lacks are left out, with an `unusable` verdict.
Update decode_update(ByteView body, const Dialect& dialect);

// Packs routes into UPDATE messages of at most `max_size` octets.
class UpdateBuilder {
 public:
  // Of withdrawals. Without any route, the message is the family's End-of-RIB.
  UpdateBuilder(AddressFamily family, size_t max_size) : family_(family), max_size_(max_size) {}

  // Of announcements. An IPv6 family maps an IPv4 next hop (RFC 4659 section 3.2.1.2).
  UpdateBuilder(AddressFamily family, size_t max_size, const Attributes& attributes,
                bool four_octet_as, ByteView tunnel = {});

  // False if the message has no room for it.
  bool add(const Nlri& nlri, Label label = implicit_null);
  bool empty() const { return routes_.empty(); }

  // Appends the message, and starts another with the same attributes.
  void finish(Bytes& out);

 private:
  bool is_classic() const { return family_ == classic_family && next_hop_.empty(); }
  bool announces() const { return !attributes_.empty(); }
  RawAttribute multiprotocol_attribute() const;

  AddressFamily family_;
  size_t max_size_;
  Bytes next_hop_;  // as in MP_REACH_NLRI
  Bytes attributes_;
  Bytes routes_;
};

}  // namespace srhead::bgp
