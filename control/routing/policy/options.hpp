#pragma once

#include "control/routing/policy/candidate_path.hpp"

namespace srhead::policy {

// The policies of one colour, or one of them.
struct PolicySelector {
  Color color{};
  std::optional<IpAddress> endpoint;

  bool matches(const PolicyKey& key) const {
    return key.color == color && (!endpoint || endpoint == key.endpoint);
  }
  bool operator==(const PolicySelector&) const = default;
};

// Section 9.3: the path with this name comes second, whatever its preference.
struct NamedBackup {
  PolicySelector policies;
  std::string path_name;

  bool operator==(const NamedBackup&) const = default;
};

// The choices that RFC 9256 leaves to the operator, for all policies.
struct SelectionOptions {
  bool prefer_installed = false;     // section 2.9, second tie-breaker
  bool specified_bsid_only = false;  // section 6.2.3
  bool bsid_in_srlb = false;         // section 6.2: a specified label must lie in the SRLB
  std::vector<NamedBackup> backups;

  bool operator==(const SelectionOptions&) const = default;
};

}  // namespace srhead::policy
