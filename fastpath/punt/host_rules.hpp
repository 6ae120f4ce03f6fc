#pragma once

#include <map>
#include <optional>
#include <set>
#include <vector>

#include "fastpath/tables/rewrite.hpp"
#include "fastpath/tables/trie.hpp"

namespace srhead::fastpath {

// What workers know of who may talk to this host. It is immutable once published.
struct HostRules {
  // An allowance is a rate that one sender has to itself. Beyond so many, senders share them.
  static constexpr size_t allowances = 8192;

  struct Ip {
    Protocol family = Protocol::ipv4;
    Address address{};

    auto operator<=>(const Ip&) const = default;
  };

  // The far end of a BGP or BFD session.
  struct Partner {
    bool could_send(const Mac& sender, uint8_t ttl) const {
      return ttl >= least_ttl && mac.value_or(sender) == sender;
    }

    std::optional<Mac> mac;  // if it is a neighbour, and resolved
    uint8_t least_ttl = 0;
    uint16_t allowance = 0;

    bool operator==(const Partner&) const = default;
  };

  struct Port {
    bool trusted = false;
    uint16_t vrf = 0;
    std::set<Ip> addresses;  // with the broadcast addresses of its subnets
    std::map<Ip, Partner> bgp;
    std::map<Ip, Partner> bfd;
    std::map<Mac, uint16_t> routers;  // their allowances for ARP and ND

    bool operator==(const Port&) const = default;
  };

  // Each has a TCP port beside the address.
  struct Vrf {
    std::set<std::pair<Ip, uint16_t>> listeners;  // an address of zeros stands for all
    std::set<std::pair<Ip, uint16_t>> peers;

    bool operator==(const Vrf&) const = default;
  };

  struct Space : Pattern {
    bool operator==(const Space& other) const { return value == other.value && mask == other.mask; }
  };

  std::vector<Port> ports;
  std::vector<Vrf> vrfs;
  std::vector<Space> sid_space;
  std::optional<Ip> srv6_source;

  bool operator==(const HostRules&) const = default;
};

}  // namespace srhead::fastpath
