// The RIB's big jobs. Each is queued in constant time, and then done in slices.

#include "control/protocols/bgp/rib/rib.hpp"

namespace srhead::bgp {
namespace {

std::unique_ptr<PolicyContent> aged(const PolicyContent& content) {
  auto copy = std::make_unique<PolicyContent>(content);
  if (content.path && !content.path->long_lived_stale) {
    auto path = std::make_shared<policy::CandidatePath>(*content.path);
    path->long_lived_stale = true;
    copy->path = std::move(path);
  }
  return copy;
}

}  // namespace

void BgpRib::mark_stale(Source& source, AddressFamily family) {
  HeldPaths& held = source.held[family];
  held.stale.splice(held.stale.end(), held.fresh);
  held.fresh_count = 0;
  ++held.epoch;
}

void BgpRib::age_stale(const std::shared_ptr<Source>& source, AddressFamily family) {
  HeldPaths& held = source->held[family];
  held.aging.splice(held.aging.end(), held.stale);
  aging_.emplace_back(source, family);
}

void BgpRib::drop_stale(Source& source, AddressFamily family) {
  to_remove_.splice(to_remove_.end(), source.held[family].stale);
  to_remove_.splice(to_remove_.end(), source.held[family].aging);
}

bool BgpRib::work(size_t steps) {
  while (steps-- > 0) {
    if (!step()) return false;
  }
  return true;
}

bool BgpRib::step() {
  if (!to_remove_.empty()) {
    const Path& path = to_remove_.front();
    remove(*path.destination->table, Nlri(*path.destination->nlri), path.source.get(),
           PathTag(path.tag));
  } else if (const Path* affected = next_hops_.next_affected()) {
    if (select(*affected->destination, nullptr)) next_hops_.note_feedback(*affected);
  } else if (!aging_.empty()) {
    PathsBySource& aging = aging_.back().first->held[aging_.back().second].aging;
    aging.empty() ? aging_.pop_back() : age(aging.front());
  } else if (!forgotten_.empty()) {
    Destination& destination = *forgotten_.back();
    forgotten_.pop_back();
    --destination.advertised;
    destination.table->erase_if_unused(destination);
  } else {
    return false;
  }
  return true;
}

// RFC 9494 section 4.2.
void BgpRib::age(Path& path) {
  Attributes attributes = path.attributes();
  if (attributes.has(Community::no_llgr)) {
    path.by_source.unlink();
    to_remove_.push_back(path);
    return;
  }
  if (!attributes.has(Community::llgr_stale))
    attributes.communities.push_back(Community::llgr_stale);
  put(*path.destination->table, *path.destination->nlri,
      std::make_unique<Path>(path.source, SharedAttributes(std::move(attributes)), path.tag,
                             path.label, path.epoch, path.policy ? aged(*path.policy) : nullptr));
}

}  // namespace srhead::bgp
