#pragma once

#include "control/protocols/bgp/codec/message.hpp"
#include "control/protocols/bgp/family.hpp"

namespace srhead::bgp {

// RFC 7606 section 2, weakest first. An unusable update is well formed, but not for us.
enum class ErrorAction : uint8_t {
  attribute_discard,
  unusable,
  treat_as_withdraw,
  family_disable,
  session_reset,
};

constexpr std::string_view to_string(ErrorAction action) {
  switch (action) {
    case ErrorAction::attribute_discard: return "attribute-discard";
    case ErrorAction::unusable: return "unusable";
    case ErrorAction::treat_as_withdraw: return "treat-as-withdraw";
    case ErrorAction::family_disable: return "family-disable";
    case ErrorAction::session_reset: break;
  }
  return "session-reset";
}

struct UpdateFault {
  ErrorAction action{};
  std::string_view field;  // this and the reason are literals
  std::string_view reason;
  std::string detail;
  std::optional<AddressFamily> family;                    // the one to disable
  ErrorCode error = ErrorCode::malformed_attribute_list;  // what a session reset tells the peer
  std::string nlri;  // set when only one of the routes is concerned

  static UpdateFault unusable(std::string_view field, std::string_view reason, std::string detail) {
    return {ErrorAction::unusable, field, reason, std::move(detail)};
  }
  static UpdateFault of(ErrorAction action, const Malformed& malformed) {
    return {action, malformed.field, malformed.reason, malformed.what()};
  }
};

// Of several faults, the first of the strongest decides (RFC 7606 section 3 h).
class Verdict {
 public:
  void add(UpdateFault fault) {
    if (!fault_ || fault.action > fault_->action) fault_ = std::move(fault);
  }
  bool at_least(ErrorAction action) const { return fault_ && fault_->action >= action; }
  const std::optional<UpdateFault>& fault() const { return fault_; }

 private:
  std::optional<UpdateFault> fault_;
};

}  // namespace srhead::bgp
