#include "control/policy/binding_sids.hpp"

#include <algorithm>

#include "control/net/text.hpp"

namespace srhead::policy {
namespace {

// Dynamic SIDs keep away from where operators number things: labels count down from the top, and
// SRv6 SIDs fill the last quarter of a locator's lowest 32 bits, where they also pack a trie well.
constexpr uint32_t dynamic_label_count = raw(last_label) - raw(first_unreserved_label) + 1;

unsigned function_bits(const Prefix& locator) { return std::min(32U, 128U - locator.length()); }

uint32_t dynamic_sid_count(const Prefix& locator) {
  return static_cast<uint32_t>((uint64_t{1} << function_bits(locator)) / 4);
}

IpAddress dynamic_sid(const Prefix& locator, uint32_t number) {
  const uint32_t function = 3 * dynamic_sid_count(locator) + number;
  IpAddress sid = locator.address();
  for (unsigned bit = 0; bit < function_bits(locator); ++bit) {
    sid.set_bit(127 - bit, (function >> bit & 1) != 0);
  }
  return sid;
}

}  // namespace

void BindingSids::set_space(SidSpace space) {
  space_ = std::move(space);
  for (Cursor& cursor : cursors_) cursor.exhausted = false;
}

std::optional<std::string> BindingSids::misplacement(const Sid& sid) const {
  if (space_.taken.contains(sid)) return "has another use on this router";
  if (const auto* address = std::get_if<IpAddress>(&sid)) {
    const auto covers = [&](const Prefix& locator) { return locator.contains(*address); };
    if (std::ranges::none_of(space_.locators, covers)) return "is outside this router's locators";
    return std::nullopt;
  }
  const Label label = std::get<Label>(sid);
  if (label < first_unreserved_label) return "is a reserved label";
  if (space_.srgb.contains(label)) return "is in the SRGB";
  return std::nullopt;
}

std::optional<std::string> BindingSids::obstacle(const Sid& sid, const PolicyKey& key) const {
  auto why = misplacement(sid);
  const auto* label = std::get_if<Label>(&sid);
  if (!why && label != nullptr && space_.srlb_only && !space_.srlb.contains(*label)) {
    why = "is outside the SRLB";
  }
  if (const auto other = holder(sid); !why && other && *other != key) {
    why = fmt::format("is held by {}", *other);
  }
  if (!why) return std::nullopt;
  return fmt::format("binding SID {} {}", srhead::to_string(sid), *why);
}

std::optional<PolicyKey> BindingSids::holder(const Sid& sid) const {
  const auto found = holders_.find(sid);
  return found == holders_.end() ? std::nullopt : std::optional(found->second);
}

void BindingSids::hold(const Sid& sid, const PolicyKey& key) {
  if (holders_.emplace(sid, key).second) moved_.push_back(sid);
}

void BindingSids::release(const Sid& sid) {
  const auto held = holders_.find(sid);
  if (held == holders_.end()) return;
  if (const auto own = dynamic_.find(held->second); own != dynamic_.end() && own->second == sid) {
    return;
  }
  holders_.erase(held);
  moved_.push_back(sid);
  cursors_[raw(dataplane_of(sid))].exhausted = false;
}

bool BindingSids::suits_dynamic(const Sid& sid) const {
  if (const auto* label = std::get_if<Label>(&sid)) {
    const auto covers = [&](const LabelRange& range) { return range.contains(*label); };
    if (covers(space_.srlb) || std::ranges::any_of(space_.routed, covers)) return false;
  }
  return !misplacement(sid);
}

std::optional<Sid> BindingSids::allocate(Dataplane dataplane) {
  const bool mpls = dataplane == Dataplane::mpls;
  if (!mpls && space_.locators.empty()) return std::nullopt;
  const uint32_t count = mpls ? dynamic_label_count : dynamic_sid_count(space_.locators.front());
  Cursor& cursor = cursors_[raw(dataplane)];
  for (uint32_t tried = 0; tried < count && !cursor.exhausted; ++tried) {
    const uint32_t number = cursor.next++ % count;
    const Sid sid = mpls ? Sid{Label{raw(last_label) - number}}
                         : Sid{dynamic_sid(space_.locators.front(), number)};
    if (suits_dynamic(sid) && !holders_.contains(sid)) return sid;
  }
  cursor.exhausted = true;
  return std::nullopt;
}

std::optional<Sid> BindingSids::dynamic(const PolicyKey& key, Dataplane dataplane) {
  if (const auto own = dynamic_.find(key); own != dynamic_.end()) {
    if (dataplane_of(own->second) == dataplane && suits_dynamic(own->second)) return own->second;
    release_dynamic(key);
  }
  const auto sid = allocate(dataplane);
  if (sid) {
    bind_dynamic(key, *sid);
    dynamic_changes_.push_back({key, sid});
  }
  return sid;
}

void BindingSids::release_dynamic(const PolicyKey& key) {
  if (const auto own = dynamic_.extract(key)) {
    release(own.mapped());
    dynamic_changes_.push_back({key, std::nullopt});
  }
}

void BindingSids::restore_dynamic(const PolicyKey& key, const Sid& sid) {
  if (suits_dynamic(sid) && !holder(sid) && !dynamic_.contains(key)) bind_dynamic(key, sid);
}

void BindingSids::bind_dynamic(const PolicyKey& key, const Sid& sid) {
  hold(sid, key);
  dynamic_.emplace(key, sid);
}

}  // namespace srhead::policy
