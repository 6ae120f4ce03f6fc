#include "control/protocols/bgp/families/link_state/policy_report.hpp"

#include <algorithm>

#include "control/protocols/bgp/families/link_state/list_report.hpp"

namespace srhead::bgp {
namespace {

constexpr size_t longest_reported_name = 255;

// RFC 9857 sections 3.1 and 4.
Bytes report_nlri(const Headend& headend, const policy::PolicyKey& key, const policy::PathId& id) {
  const policy::OriginInfo origin = info(id.origin);
  // An on-demand path is reported as configured. Our own address keeps the two NLRIs apart.
  const policy::Originator originator =
      origin.from_template ? policy::Originator{headend.asn, headend.router_id} : id.originator;
  Bytes nlri;
  Writer writer(nlri);
  writer.u16(raw(LsNlriType::candidate_path)).sized(2, [&] {
    writer.u8(raw(LsProtocol::segment_routing)).u64(0);
    write_tlv(writer, LsType::local_node, [&] {
      write_tlv(writer, LsType::autonomous_system, [&] { writer.u32(raw(headend.asn)); });
      write_tlv(writer, LsType::bgp_router_id, [&] { writer.address(headend.router_id); });
      write_tlv(writer, LsType::ipv4_router_id, [&] { writer.address(headend.router_id); });
    });
    write_tlv(writer, LsType::candidate_path, [&] {
      writer.u8(origin.reported_as);
      writer.u16(report_flags({key.endpoint.is_ipv6(), originator.address.is_ipv6()})).u8(0);
      writer.address(key.endpoint).u32(raw(key.color));
      writer.u32(raw(originator.asn)).address(originator.address).u32(id.discriminator);
    });
  });
  return nlri;
}

// What a path asked for, beside what it holds.
struct Binding {
  std::optional<policy::BindingSid> specified;
  std::optional<policy::BindingSid> bound;
  bool unavailable = false;
};

std::vector<Binding> bindings_of(const policy::Status& policy, const policy::PathStatus& status,
                                 Dataplane dataplane) {
  const auto is_of_dataplane = [&](const policy::BindingSid& each) {
    return dataplane_of(each.sid) == dataplane;
  };
  const bool refused =
      status.active ||
      (status.fault && status.fault->reason == policy::Reason::binding_sid_unavailable);
  std::vector<policy::BindingSid> held;
  if (status.active)
    std::ranges::copy_if(policy.binding_sids, std::back_inserter(held), is_of_dataplane);

  std::vector<Binding> bindings;
  for (const policy::BindingSid& wanted : status.path->binding_sids) {
    if (!is_of_dataplane(wanted)) continue;
    const bool granted =
        std::erase_if(held, [&](const auto& each) { return each.sid == wanted.sid; }) != 0;
    bindings.push_back(
        {wanted, granted ? std::optional(wanted) : std::nullopt, refused && !granted});
  }
  for (const policy::BindingSid& substitute : held) {
    const auto lacking =
        std::ranges::find_if(bindings, [](const Binding& each) { return !each.bound; });
    (lacking == bindings.end() ? bindings.emplace_back() : *lacking).bound = substitute;
  }
  return bindings;
}

template <typename Value>
Value value_of(const std::optional<policy::BindingSid>& binding, const Value& none) {
  return binding ? std::get<Value>(binding->sid) : none;
}

// Section 5.1.
void report_label_binding(Writer& writer, const Binding& binding, const LabelRange& srlb) {
  const Label bound = value_of(binding.bound, Label{});
  write_tlv(writer, LsType::binding_sid, [&] {
    writer.u16(report_flags({false, binding.bound.has_value(), binding.unavailable,
                             binding.bound && srlb.contains(bound),
                             binding.bound && binding.unavailable}));
    writer.u16(0).u32(raw(bound) << 12).u32(raw(value_of(binding.specified, Label{})) << 12);
  });
}

// Section 5.2.
void report_srv6_binding(Writer& writer, const Binding& binding) {
  const IpAddress none(Family::ipv6);
  write_tlv(writer, LsType::srv6_binding_sid, [&] {
    writer.u16(report_flags(
        {binding.bound.has_value(), binding.unavailable, binding.bound && binding.unavailable}));
    writer.u16(0).address(value_of(binding.bound, none)).address(value_of(binding.specified, none));
    if (binding.bound) report_sid_info(writer, binding.bound->info);
  });
}

// Section 5.3.
void report_state(Writer& writer, const policy::Status& policy, const policy::PathStatus& status) {
  const policy::CandidatePath& path = *status.path;
  const policy::OriginInfo origin = info(path.id.origin);
  const bool backup = policy.backup() == &status;
  const bool delegated = false;
  const bool transit = status.active && !policy.binding_sids.empty();
  write_tlv(writer, LsType::path_state, [&] {
    writer.u8(path.priority.value_or(policy::default_priority)).u8(0);
    writer.u16(report_flags({policy.shutdown, status.active, backup, !policy.shutdown,
                             !policy.shutdown && status.valid(), origin.from_template, delegated,
                             origin.from_controller, path.drop_upon_invalid, transit,
                             status.active && policy.state == policy::State::drop}));
    writer.u32(path.preference);
  });
}

// Section 5.6.1: each mask is two words, the lower groups first.
void report_affinities(Writer& writer, const policy::Affinities& affinities) {
  const std::array masks{affinities.exclude_any, affinities.include_any, affinities.include_all};
  write_tlv(writer, LsType::affinity_constraint, [&] {
    for (const uint64_t mask : masks) writer.u8(mask == 0 ? 0 : 2);
    writer.u8(0);
    for (const uint64_t mask : masks) {
      if (mask != 0) writer.u64(mask << 32 | mask >> 32);
    }
  });
}

// Section 5.6.
void report_constraints(Writer& writer, const policy::DynamicPath& path) {
  constexpr std::array<uint8_t, 3> metric_types{0, 2, 1};  // IGP, TE and delay
  write_tlv(writer, LsType::constraints, [&] {
    writer.u16(report_flags({path.dataplane == Dataplane::srv6})).u16(0).u32(0);
    if (path.exclusions.affinities != policy::Affinities{})
      report_affinities(writer, path.exclusions.affinities);
    if (!path.exclusions.srlgs.empty()) {
      write_tlv(writer, LsType::srlg_constraint, [&] {
        for (const uint32_t srlg : path.exclusions.srlgs) writer.u32(srlg);
      });
    }
    write_tlv(writer, LsType::metric_constraint, [&] {
      writer.u8(metric_types[raw(path.metric)])
          .u16(report_flags({true, false, false, path.max_metric.has_value()}))
          .u8(0);
      writer.u32(0).number(std::min<uint64_t>(path.max_metric.value_or(0), UINT32_MAX), 4);
    });
  });
}

void report_name(Writer& writer, LsType type, std::string_view name) {
  name = name.substr(0, longest_reported_name);
  if (!name.empty())
    write_tlv(writer, type, [&] { writer.bytes(Bytes(name.begin(), name.end())); });
}

}  // namespace

PathAdvertisement report_path(const Headend& headend, const policy::PolicyKey& key,
                              const policy::Status& policy, const policy::PathStatus& path) {
  PathAdvertisement report{report_nlri(headend, key, path.path->id)};
  Writer writer(report.attribute);
  if (const auto labels = bindings_of(policy, path, Dataplane::mpls); !labels.empty()) {
    report_label_binding(writer, labels.front(), headend.srlb);
  }
  report_state(writer, policy, path);
  report_name(writer, LsType::path_name, path.path->name);
  if (path.path->dynamic) report_constraints(writer, *path.path->dynamic);
  report_lists(writer, path);
  for (const Binding& binding : bindings_of(policy, path, Dataplane::srv6))
    report_srv6_binding(writer, binding);
  report_name(writer, LsType::policy_name, path.path->policy_name);
  return report;
}

}  // namespace srhead::bgp
