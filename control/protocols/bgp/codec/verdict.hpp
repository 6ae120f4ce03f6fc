#pragma once

#include "control/protocols/bgp/codec/message.hpp"
#include "control/protocols/bgp/family.hpp"

namespace srhead::bgp {

// RFC 7606 section 2, weakest first. An unusable update is well formed, but not for us.
enum class Action : uint8_t {
  attribute_discard,
  unusable,
  treat_as_withdraw,
  family_disable,
  session_reset,
};

constexpr std::string_view to_string(Action action) {
  switch (action) {
    case Action::attribute_discard: return "attribute-discard";
    case Action::unusable: return "unusable";
    case Action::treat_as_withdraw: return "treat-as-withdraw";
    case Action::family_disable: return "family-disable";
    case Action::session_reset: break;
  }
  return "session-reset";
}

struct Fault {
  Action action{};
  std::string_view field;  // this and the reason are literals
  std::string_view reason;
  std::string detail;
  std::optional<AddressFamily> family;            // the one to disable
  Error error = Error::malformed_attribute_list;  // what a session reset tells the peer
  std::string nlri;                               // set when only one of the routes is concerned

  static Fault of(Action action, const Malformed& malformed) {
    return {action, malformed.field, malformed.reason, malformed.what()};
  }
};

// Of several faults, the first of the strongest decides (RFC 7606 section 3 h).
class Verdict {
 public:
  void add(Fault fault) {
    if (!fault_ || fault.action > fault_->action) fault_ = std::move(fault);
  }
  bool at_least(Action action) const { return fault_ && fault_->action >= action; }
  const std::optional<Fault>& fault() const { return fault_; }

 private:
  std::optional<Fault> fault_;
};

}  // namespace srhead::bgp
