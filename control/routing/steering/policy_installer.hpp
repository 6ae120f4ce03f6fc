#pragma once

#include "control/base/node_map.hpp"
#include "control/routing/rib/label_table.hpp"
#include "control/routing/steering/group_builder.hpp"

namespace srhead::routing {

// Keeps each policy's group and binding SIDs in step with its status (RFC 9256 sections 6.3, 8.1).
class PolicyInstaller {
 public:
  PolicyInstaller(const RoutingConfig& config, const policy::PolicyTable& table,
                  const GroupBuilder& builder, Monitors& monitors, Underlay& underlay, Rib& rib,
                  LabelTable& labels, Journal& journal)
      : config_(config),
        table_(table),
        builder_(builder),
        monitors_(monitors),
        underlay_(underlay),
        rib_(rib),
        labels_(labels),
        journal_(journal) {}

  // Returns every policy whose group may have changed: those evaluated, and their parents.
  std::vector<policy::PolicyKey> install(const policy::Evaluation& evaluation);

  // What steered traffic enters, unless the policy is down or only pops.
  std::optional<plan::GroupId> group_for_steering(const policy::PolicyKey& key) const;

 private:
  using Bindings = std::vector<std::pair<policy::BindingSid, plan::SlotId>>;

  struct Entry {
    explicit Entry(Journal& journal) : main(journal) {}

    Installed main;
    std::unique_ptr<Installed> other;  // for binding SIDs that ask for the other length of SRH
  };

  Bindings install_one(const policy::PolicyKey& key);
  Bindings install_groups(const policy::PolicyKey& key, const policy::Status& status, Entry& entry);
  void bind(const policy::BindingSid& binding, plan::SlotId slot);
  void unbind(const policy::BindingSid& binding);
  Prefix bound_prefix(const IpAddress& sid) const;

  const RoutingConfig& config_;
  const policy::PolicyTable& table_;
  const GroupBuilder& builder_;
  Monitors& monitors_;
  Underlay& underlay_;
  Rib& rib_;
  LabelTable& labels_;
  Journal& journal_;
  NodeMap<policy::PolicyKey, Entry> entries_;
  std::map<IpAddress, Prefix> compressed_;  // the binding SIDs that take an argument
};

}  // namespace srhead::routing
