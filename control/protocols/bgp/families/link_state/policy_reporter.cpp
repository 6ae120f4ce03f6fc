#include "control/protocols/bgp/families/link_state/policy_reporter.hpp"

#include <spdlog/spdlog.h>

#include "control/base/text.hpp"
#include "control/protocols/bgp/families/link_state/policy_report.hpp"
#include "control/routing/policy/table.hpp"

namespace srhead::bgp {

void PolicyReporter::set_wanted(bool wanted) {
  if (policies_ == nullptr || std::exchange(wanted_, wanted) == wanted) return;
  for (const auto& [key, policy] : policies_->all()) changed_.insert(changed_.end(), key);
  for (const auto& [key, nlris] : reported_) changed_.insert(key);
}

bool PolicyReporter::note_changes(std::span<const policy::PolicyKey> keys) {
  if (wanted_) changed_.insert(keys.begin(), keys.end());
  return !changed_.empty();
}

bool PolicyReporter::work(size_t steps) {
  while (!changed_.empty() && steps-- > 0) report(changed_.extract(changed_.begin()).value());
  return !changed_.empty();
}

void PolicyReporter::report(const policy::PolicyKey& key) {
  std::vector<Nlri> current = originate(key);
  std::vector<Nlri>& reported = reported_[key];
  for (const Nlri& nlri : reported) {
    if (std::ranges::find(current, nlri) == current.end())
      rib_->remove_own_path(AddressFamily::link_state, global_vrf, nlri);
  }
  reported = std::move(current);
  if (reported.empty()) reported_.erase(key);
}

std::vector<Nlri> PolicyReporter::originate(const policy::PolicyKey& key) {
  std::vector<Nlri> originated;
  const policy::Status* const status = wanted_ ? policies_->find(key) : nullptr;
  if (status == nullptr) return originated;
  const Headend headend{rib_->identity().router_id, rib_->identity().asn,
                        policies_->binding_sids().space().srlb};
  for (const policy::PathStatus& path : status->paths) {
    try {
      PathAdvertisement report = report_path(headend, key, *status, path);
      const Attributes attributes{
          .others = {{AttributeType::link_state, optional_flag, std::move(report.attribute)}}};
      rib_->set_own_path(AddressFamily::link_state, global_vrf,
                         originated.emplace_back(Nlri::of(report.nlri)), attributes);
    } catch (const std::length_error& error) {
      spdlog::warn("BGP-LS: a path of {} is not reported: {}", key, error.what());
    }
  }
  return originated;
}

}  // namespace srhead::bgp
