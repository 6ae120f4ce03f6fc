#pragma once

#include <variant>
#include <vector>

#include "control/base/address.hpp"
#include "fastpath/tables/drops.hpp"

// What the pipeline did with one frame.
namespace srhead::inspect {

struct Admission {
  PortId port{};
  std::optional<uint32_t> rule;  // its position
  ForwardingClass forwarding_class{};
  uint32_t hash = 0;
};

struct AddressLookup {
  VrfId vrf{};
  IpAddress address;
  bool steered_by_rule = false;
};

struct LabelLookup {
  Label label{};
};

struct BranchChoice {
  uint32_t counter = 0;  // the compiler knows its accounts
};

// The steps that follow are those of an ICMP error about the packet.
struct IcmpAnswer {};

using Step = std::variant<Admission, AddressLookup, LabelLookup, BranchChoice, NextHop, IcmpAnswer,
                          fastpath::DropReason>;

enum class Fate : uint8_t { forwarded, held, delivered, dropped };

std::string_view to_string(Fate fate);

struct Departure {
  Fate fate = Fate::forwarded;
  PortId port{};  // a forwarded frame of a VLAN has the parent's
  std::vector<uint8_t> frame;
};

struct Journey {
  // Of the frame itself. When that is dropped, any departure is an ICMP error.
  Fate fate() const;
  std::optional<fastpath::DropReason> drop_reason() const;

  std::vector<Step> steps;
  std::vector<Departure> departures;
};

}  // namespace srhead::inspect
