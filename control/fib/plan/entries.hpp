#pragma once

#include <bitset>
#include <boost/container/small_vector.hpp>
#include <optional>
#include <variant>

#include "control/base/prefix.hpp"
#include "control/fib/plan/group.hpp"

// Table entries name a slot and a slot names a group, so a policy can change, fail or return
// without a write to any route that uses it.
namespace srhead::plan {

struct Steer {
  SlotId slot{};
  // Goes after the branch's own segments. Routing never pairs a label with SRv6 branches, or an
  // SRv6 SID with labels. On a plain branch, an SRv6 SID makes an encapsulation of its own.
  std::optional<Sid> service;

  bool operator==(const Steer&) const = default;
};

struct Forward {
  boost::container::small_vector<Steer, 1> paths;  // several share the flows equally

  bool operator==(const Forward&) const = default;
};

// One of our own addresses.
struct Receive {
  bool operator==(const Receive&) const = default;
};

// A connected subnet. Known neighbours have host routes, so the destination is not known yet.
struct Attached {
  PortId port{};

  bool operator==(const Attached&) const = default;
};

// RFC 8986 section 4. `binding` is End.B6.Encaps, End.B6.Encaps.Red or End.BM, as its branch has
// it.
enum class Behavior : uint8_t { binding, end, end_x, end_dx4, end_dx6, end_dt4, end_dt6, end_dt46 };

struct Flavors {
  bool psp = false;
  bool usd = false;
  std::optional<SidStructure> next_csid;  // RFC 9800 section 4.1

  bool operator==(const Flavors&) const = default;
};

struct LocalSid {
  Behavior behavior = Behavior::end;
  Flavors flavors;
  SlotId slot{};           // for binding, End.X, End.DX4 and End.DX6
  VrfId vrf = global_vrf;  // for End.DT4, End.DT6 and End.DT46

  bool operator==(const LocalSid&) const = default;
};

using RouteAction = std::variant<Forward, Receive, Attached, LocalSid, Refusal>;

// Pops the label and continues in the slot: a binding SID, an adjacency SID, or PHP.
struct PopTo {
  SlotId slot{};

  bool operator==(const PopTo&) const = default;
};

// Leaves the label on the packet and continues in the slot.
struct SwitchTo {
  SlotId slot{};

  bool operator==(const SwitchTo&) const = default;
};

// Pops the label and looks up what is under it: our prefix SID, or a VRF's label.
struct Terminate {
  VrfId vrf = global_vrf;

  bool operator==(const Terminate&) const = default;
};

using LabelAction = std::variant<PopTo, SwitchTo, Terminate>;

// A packet matches when it agrees with every field that is set.
struct Match {
  std::optional<PortId> port;
  std::optional<uint16_t> vlan;
  std::optional<MacAddress> source_mac;
  std::optional<MacAddress> destination_mac;
  std::optional<Prefix> source;
  std::optional<Prefix> destination;
  std::optional<std::bitset<64>> dscp;
  std::optional<uint8_t> protocol;
  std::optional<Range<uint16_t>> source_port;
  std::optional<Range<uint16_t>> destination_port;

  bool operator==(const Match&) const = default;
};

struct Rule {
  Match match;
  std::optional<ForwardingClass> forwarding_class;
  // RFC 9256 section 8.7. Ignored while the slot has no group, for packets addressed to this
  // router, and for packets of a VRF unless the rule names their port.
  std::optional<SlotId> steer;
  IpAddress endpoint;  // of that policy

  bool operator==(const Rule&) const = default;
};

}  // namespace srhead::plan
