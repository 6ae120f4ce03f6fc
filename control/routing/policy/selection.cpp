#include "control/routing/policy/selection.hpp"

#include <algorithm>
#include <tuple>

#include "control/base/text.hpp"

namespace srhead::policy {
namespace {

constexpr uint16_t end_bm = 15;  // RFC 8986 section 10.2.2

// Section 2.4: one number of 160 bits, in which an IPv4 address takes the lowest 32.
auto as_number(const Originator& originator) {
  std::array<uint8_t, 16> address{};
  std::ranges::copy_backward(originator.address.octets(), address.end());
  return std::pair(originator.asn, address);
}

class Selection {
 public:
  Selection(const PolicyKey& key, Status& status, const Status& before,
            const SelectionOptions& options, BindingSids& sids)
      : key_(key), status_(status), options_(options), sids_(sids) {
    if (options.prefer_installed && before.state == State::up) {
      installed_ = before.active()->path->id;
    }
  }

  void run() {
    std::ranges::sort(status_.paths, [&](const PathStatus& a, const PathStatus& b) {
      return outranks(*a.path, *b.path);
    });
    promote_named_backup();
    PathStatus* active = status_.shutdown ? refuse_all() : choose();
    if (active == nullptr) return;
    active->active = true;
    status_.state = active->valid() ? State::up : State::drop;
    bind(*active);
  }

 private:
  // Section 2.9. The originator is swapped because the lower one wins.
  bool outranks(const CandidatePath& a, const CandidatePath& b) const {
    return std::tuple(!a.long_lived_stale, a.preference, a.id.origin, a.id == installed_,
                      as_number(b.id.originator), a.id.discriminator) >
           std::tuple(!b.long_lived_stale, b.preference, b.id.origin, b.id == installed_,
                      as_number(a.id.originator), b.id.discriminator);
  }

  void promote_named_backup() {
    auto& paths = status_.paths;
    for (const NamedBackup& backup : options_.backups) {
      if (paths.size() < 3 || !backup.policies.matches(key_)) continue;
      const auto named = std::find_if(paths.begin() + 1, paths.end(), [&](const PathStatus& path) {
        return path.path->name == backup.path_name && !path.path->long_lived_stale;
      });
      if (named != paths.end()) std::rotate(paths.begin() + 1, named, named + 1);
    }
  }

  std::string why_outranked(const CandidatePath& path, const CandidatePath& best) const {
    if (outranks(path, best)) return fmt::format("{} is the named backup", best.id);
    if (path.long_lived_stale != best.long_lived_stale)
      return fmt::format("it is long-lived stale, and {} is not", best.id);
    if (best.preference != path.preference) {
      return fmt::format("{} has preference {}, above {}", best.id, best.preference,
                         path.preference);
    }
    const char* tie_breaker = "a higher discriminator";
    if (best.id.origin != path.id.origin) {
      tie_breaker = "a higher protocol origin";
    } else if (best.id == installed_) {
      tie_breaker = "is the one installed";
    } else if (best.id.originator != path.id.originator) {
      tie_breaker = "a lower originator";
    }
    return fmt::format("{} has the same preference and {}", best.id, tie_breaker);
  }

  PathStatus* refuse_all() {
    for (PathStatus& path : status_.paths) {
      path.fault = {Reason::administratively_down, "the policy is shut down"};
    }
    return nullptr;
  }

  PathStatus* choose() {
    PathStatus* best = nullptr;
    for (PathStatus& path : status_.paths) {
      if (!path.valid()) continue;
      if (const auto why = unmet_binding_demand(path)) {
        path.fault = {Reason::binding_sid_unavailable, *why};
        if (best == nullptr) alert(*why);
      } else if (best != nullptr) {
        path.fault = {Reason::not_preferred, why_outranked(*path.path, *best->path)};
      } else {
        best = &path;
      }
    }
    return best != nullptr ? best : choose_to_drop();
  }

  // RFC 9830 section 2.4.2: the best of the paths that ask for it, which a named backup may not be.
  PathStatus* choose_to_drop() {
    PathStatus* best = nullptr;
    for (PathStatus& path : status_.paths) {
      if (!path.path->drop_upon_invalid) continue;
      if (best == nullptr || outranks(*path.path, *best->path)) best = &path;
    }
    return best;
  }

  bool specified_only(const PathStatus& path) const {
    return path.path->specified_bsid_only || options_.specified_bsid_only;
  }

  // Section 6.2.3.
  std::optional<std::string> unmet_binding_demand(const PathStatus& path) const {
    if (!specified_only(path)) return std::nullopt;
    if (path.path->binding_sids.empty()) return "the path must specify a binding SID and has none";
    for (const BindingSid& wanted : path.path->binding_sids) {
      if (auto why = obstacle(wanted.sid, path)) return why;
    }
    return std::nullopt;
  }

  std::optional<std::string> obstacle(const Sid& sid, const PathStatus& path) const {
    if (dataplane_of(sid) == Dataplane::mpls && path.dataplanes.srv6 && !path.dataplanes.mpls) {
      return fmt::format("binding SID {} is a label, and the path is SRv6", srhead::to_string(sid));
    }
    return sids_.obstacle(sid, key_);
  }

  // Section 6.2.
  void bind(const PathStatus& path) {
    // Under drop-upon-invalid, the active path may be one that could not have its SID.
    if (const auto why = unmet_binding_demand(path)) return alert(*why);
    auto& bound = status_.binding_sids;
    for (const BindingSid& wanted : path.path->binding_sids) {
      if (const auto why = obstacle(wanted.sid, path)) {
        alert(*why);
      } else if (std::ranges::count(bound, wanted.sid, &BindingSid::sid) == 0) {
        sids_.hold(wanted.sid, key_);
        bound.push_back(wanted);
      }
    }
    if (bound.empty()) bind_dynamic(path);
  }

  // RFC 9830 section 2.4.3: the path may name a behavior and leave the SID to us.
  void bind_dynamic(const PathStatus& path) {
    const auto sid = sids_.dynamic(key_, dynamic_dataplane(path));
    if (!sid) return;
    const uint16_t behavior = path.path->dynamic_behavior;
    const bool described = behavior != 0 && dataplane_of(*sid) == Dataplane::srv6;
    status_.binding_sids.push_back(
        {*sid, described ? std::optional(SidInfo{behavior}) : std::nullopt});
    status_.dynamic_binding_sid = true;
  }

  Dataplane dynamic_dataplane(const PathStatus& path) const {
    if (path.path->dynamic_behavior == end_bm && !sids_.space().locators.empty()) {
      return Dataplane::srv6;
    }
    if (path.dataplanes.mpls != path.dataplanes.srv6) {
      return path.dataplanes.mpls ? Dataplane::mpls : Dataplane::srv6;
    }
    // A composite path that has lost its constituents keeps the kind of SID that it had.
    const auto own = sids_.dynamic_sids().find(key_);
    if (own != sids_.dynamic_sids().end()) return dataplane_of(own->second);
    return key_.endpoint.is_ipv4() ? Dataplane::mpls : Dataplane::srv6;
  }

  void alert(const std::string& text) {
    if (status_.alert.empty()) status_.alert = text;
  }

  const PolicyKey& key_;
  Status& status_;
  const SelectionOptions& options_;
  BindingSids& sids_;
  std::optional<PathId> installed_;
};

}  // namespace

void select(const PolicyKey& key, Status& status, const Status& before,
            const SelectionOptions& options, BindingSids& sids) {
  Selection(key, status, before, options, sids).run();
  for (const BindingSid& old : before.binding_sids) {
    const bool kept = std::ranges::count(status.binding_sids, old.sid, &BindingSid::sid) > 0;
    if (!kept) sids.release(old.sid);
  }
  if (status.paths.empty()) sids.release_dynamic(key);
}

}  // namespace srhead::policy
