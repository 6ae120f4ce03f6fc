#include "control/api/binding_keeper.hpp"

#include <spdlog/spdlog.h>

#include "control/api/policy_walk.hpp"

namespace srhead::api {
namespace {

constexpr auto bindings_shelf = settings::Store::Shelf::binding_sids;

std::optional<Sid> parse_sid(std::string_view text) {
  if (const auto label = parse_number<uint32_t>(text)) return Label{*label};
  return IpAddress::parse(text);
}

}  // namespace

BindingKeeper::BindingKeeper(settings::Store& store, Background& background,
                             routing::Router& router)
    : store_(store), background_(background) {
  for (const auto& [name, text] : store.read(bindings_shelf)) {
    const auto key = parse_key_text(name);
    const auto sid = parse_sid(text);
    if (key && sid) router.restore_binding_sid(*key, *sid);
  }
}

void BindingKeeper::note(const std::vector<policy::DynamicBinding>& bindings) {
  if (!store_.durable() || bindings.empty()) return;
  for (const auto& [key, sid] : bindings)
    waiting_[key_text(key)] = sid ? std::optional(to_string(*sid)) : std::nullopt;
  if (under_way_ == 0 && !failing_) start({});
}

void BindingKeeper::when_stored(std::function<void()> next) {
  if (failing_ || (under_way_ == 0 && waiting_.empty())) {
    next();
  } else {
    start(std::move(next));
  }
}

void BindingKeeper::flush() {
  if (failing_ || !waiting_.empty()) start({});
}

void BindingKeeper::start(std::function<void()> next) {
  ++under_way_;
  background_.run([this, writes = std::exchange(waiting_, {}), next = std::move(next)]() mutable {
    writes.merge(unstored_);
    std::string failure;
    try {
      store_.write(bindings_shelf, writes);
      unstored_.clear();
    } catch (const settings::StoreError& error) {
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

}  // namespace srhead::api
