#pragma once

namespace srhead::policy {

// The choices that RFC 9256 leaves to the operator, for all policies.
struct Options {
  bool prefer_installed = false;     // section 2.9, second tie-breaker
  bool specified_bsid_only = false;  // section 6.2.3
  bool bsid_in_srlb = false;         // section 6.2: a specified label must lie in the SRLB

  bool operator==(const Options&) const = default;
};

}  // namespace srhead::policy
