#include "control/routing/policy/binding_sids.hpp"

#include <algorithm>

#include "control/base/text.hpp"

namespace srhead::policy {
namespace {

// Dynamic SIDs keep away from where operators number things: labels count down from the top, and
// SRv6 SIDs fill the last quarter of a locator's lowest 32 bits, where they also pack a trie well.
constexpr uint32_t dynamic_label_count = raw(last_label) - raw(first_unreserved_label) + 1;

// A run that is killed may have handed out SIDs that it had not yet stored. This covers two passes.
constexpr uint32_t skipped_at_start = 1024;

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
  if (std::ranges::count(dynamic_of(held->second), sid) > 0) return;
  holders_.erase(held);
  moved_.push_back(sid);
  // A search through a full range is long, so it is not repeated for a SID that it cannot find.
  if (number_of(sid) && suits_dynamic(sid)) cursors_[raw(dataplane_of(sid))].exhausted = false;
}

bool BindingSids::suits_dynamic(const Sid& sid) const {
  if (const auto* label = std::get_if<Label>(&sid)) {
    const auto covers = [&](const LabelRange& range) { return range.contains(*label); };
    if (covers(space_.srlb) || std::ranges::any_of(space_.routed, covers)) return false;
  }
  return !misplacement(sid);
}

// The SID's number in the order of allocation, if it is a dynamic one.
std::optional<uint32_t> BindingSids::number_of(const Sid& sid) const {
  if (const auto* label = std::get_if<Label>(&sid)) {
    const uint32_t number = raw(last_label) - raw(*label);
    return number < dynamic_label_count ? std::optional(number) : std::nullopt;
  }
  if (space_.locators.empty()) return std::nullopt;
  const Prefix& locator = space_.locators.front();
  const uint32_t count = dynamic_sid_count(locator);
  if (count == 0) return std::nullopt;
  const auto& address = std::get<IpAddress>(sid);
  uint32_t lowest_bits = 0;
  for (const uint8_t octet : address.octets()) lowest_bits = lowest_bits << 8 | octet;
  const uint32_t number = lowest_bits % count;
  return dynamic_sid(locator, number) == address ? std::optional(number) : std::nullopt;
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
  const std::vector<Sid> before = dynamic_of(key);
  std::vector<Sid> sids;
  std::optional<Sid> sid;
  for (const Sid& own : before) {
    if (dataplane_of(own) != dataplane) {
      sids.push_back(own);
    } else if (suits_dynamic(own)) {
      sid = own;
    }
  }
  const bool is_kept = sid.has_value();
  if (!is_kept) sid = allocate(dataplane);
  if (sid) sids.insert(sids.begin(), *sid);
  if (sids != before) {
    set_dynamic(key, sids);
    dynamic_changes_.push_back({key, std::move(sids), sid && !is_kept});
  }
  return sid;
}

void BindingSids::release_dynamic(const PolicyKey& key) {
  if (!dynamic_.contains(key)) return;
  set_dynamic(key, {});
  dynamic_changes_.push_back({key});
}

// One that does not suit the present configuration is held all the same, since a reload may make it
// suit again before its policy returns.
void BindingSids::restore_dynamic(const PolicyKey& key, const Sid& sid) {
  std::vector<Sid> sids = dynamic_of(key);
  const auto is_alike = [&](const Sid& own) { return dataplane_of(own) == dataplane_of(sid); };
  if (holder(sid) || std::ranges::any_of(sids, is_alike)) return;
  sids.push_back(sid);
  set_dynamic(key, sids);
  uint32_t& next = cursors_[raw(dataplane_of(sid))].next;
  if (const auto number = number_of(sid)) next = std::max(next, *number + 1);
}

void BindingSids::resume_after(const Sid& latest) {
  if (const auto number = number_of(latest))
    cursors_[raw(dataplane_of(latest))].next = *number + 1 + skipped_at_start;
}

std::vector<Sid> BindingSids::dynamic_of(const PolicyKey& key) const {
  std::vector<Sid> sids;
  for (const auto* table : {&dynamic_, &spare_}) {
    if (const auto own = table->find(key); own != table->end()) sids.push_back(own->second);
  }
  return sids;
}

void BindingSids::set_dynamic(const PolicyKey& key, const std::vector<Sid>& sids) {
  const std::vector<Sid> before = dynamic_of(key);
  dynamic_.erase(key);
  spare_.erase(key);
  for (const Sid& sid : sids) {
    hold(sid, key);
    (sid == sids.front() ? dynamic_ : spare_).emplace(key, sid);
  }
  for (const Sid& sid : before) release(sid);
}

}  // namespace srhead::policy
