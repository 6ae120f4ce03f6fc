#include "control/management/features/policies/binding_store.hpp"

#include <spdlog/spdlog.h>

#include <set>
#include <sstream>

#include "control/management/features/policies/walk.hpp"

namespace srhead::features {
namespace {

constexpr auto bindings_shelf = store::Store::Shelf::binding_sids;

// Beside an entry for each policy, these have the latest new SID of each data plane. A start goes
// on from there, or it would at once hand out the SIDs that were given up last.
const char* latest_entry(Dataplane dataplane) {
  return dataplane == Dataplane::mpls ? "latest label" : "latest SRv6 SID";
}

std::vector<Sid> parse_sids(const std::string& text) {
  std::vector<Sid> sids;
  std::istringstream words(text);
  for (std::string word; words >> word;) {
    if (const auto label = parse_number<uint32_t>(word)) sids.emplace_back(Label{*label});
    if (const auto address = IpAddress::parse(word)) sids.emplace_back(*address);
  }
  return sids;
}

// Empty removes the entry.
std::optional<std::string> sids_text(const std::vector<Sid>& sids) {
  std::optional<std::string> text;
  for (const Sid& sid : sids) text = (text ? *text + " " : "") + to_string(sid);
  return text;
}

}  // namespace

BindingStore::BindingStore(store::Store& store, rest::Background& background,
                           routing::Router& router)
    : store_(store), background_(background) {
  store::Store::Entries entries = store.read(bindings_shelf);
  std::set<Sid> seen;
  for (const auto& [name, text] : entries) {
    const auto key = parse_key_text(name);
    if (!key) continue;
    std::vector<Sid> sids = parse_sids(text);
    // Version 0.1.0 could leave two entries with one SID. The second would inherit it some day.
    if (std::erase_if(sids, [&](const Sid& sid) { return !seen.insert(sid).second; }) > 0)
      waiting_[name] = sids_text(sids);
    for (const Sid& sid : sids) router.restore_binding_sid(*key, sid);
  }
  for (const Dataplane dataplane : {Dataplane::mpls, Dataplane::srv6}) {
    for (const Sid& sid : parse_sids(entries[latest_entry(dataplane)]))
      router.resume_binding_sids_after(sid);
  }
}

void BindingStore::note(const std::vector<policy::DynamicBinding>& bindings) {
  if (!store_.durable() || bindings.empty()) return;
  for (const auto& [key, sids, is_new] : bindings) {
    waiting_[key_text(key)] = sids_text(sids);
    if (is_new) waiting_[latest_entry(dataplane_of(sids.front()))] = to_string(sids.front());
  }
  if (under_way_ == 0 && !failing_) start({});
}

void BindingStore::when_stored(std::function<void()> next) {
  if (failing_ || (under_way_ == 0 && waiting_.empty())) {
    next();
  } else {
    start(std::move(next));
  }
}

void BindingStore::flush() {
  if (failing_ || !waiting_.empty()) start({});
}

void BindingStore::start(std::function<void()> next) {
  ++under_way_;
  background_.run([this, writes = std::exchange(waiting_, {}), next = std::move(next)]() mutable {
    writes.merge(unstored_);
    std::string failure;
    try {
      store_.write(bindings_shelf, writes);
      unstored_.clear();
    } catch (const store::StoreError& error) {
      failure = error.what();
      unstored_ = std::move(writes);
    }
    return [this, failure, next = std::move(next)] {
      if (!failure.empty() && !failing_)
        spdlog::error("dynamic binding SIDs are not being stored: {}", failure);
      if (failure.empty() && failing_) spdlog::info("dynamic binding SIDs are being stored again");
      failing_ = !failure.empty();
      if (--under_way_ == 0 && !failing_) flush();
      if (next) next();
    };
  });
}

}  // namespace srhead::features
