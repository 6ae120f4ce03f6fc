#pragma once

#include "control/base/text.hpp"
#include "control/routing/policy/table.hpp"

// Going through the policies while they change, by key and never by iterator.
namespace srhead::features {

using PolicyEntry = policy::Policies::Item;

// The first policy after `position`, which then becomes its key. Null at the end.
inline const PolicyEntry* next_policy(const policy::PolicyTable& table,
                                      std::optional<policy::PolicyKey>& position) {
  const PolicyEntry* next = table.all().after(position);
  while (next != nullptr && next->second.status.paths.empty())
    next = table.all().after(next->first);
  if (next != nullptr) position = next->first;
  return next;
}

// For cursors and for the stored state.
inline std::string key_text(const policy::PolicyKey& key) {
  return fmt::format("{},{}", key.color, key.endpoint);
}

inline std::optional<policy::PolicyKey> parse_key_text(std::string_view text) {
  const size_t comma = text.find(',');
  const auto color = parse_number<uint32_t>(text.substr(0, comma));
  const auto endpoint = IpAddress::parse(text.substr(comma + 1));
  if (!color || !endpoint) return std::nullopt;
  return policy::PolicyKey{Color{*color}, *endpoint};
}

}  // namespace srhead::features
