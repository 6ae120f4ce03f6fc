#include <algorithm>
#include <boost/crc.hpp>
#include <set>

#include "control/management/config/references.hpp"
#include "control/management/features/sections.hpp"

namespace srhead::features {
namespace {

constexpr size_t most_vrfs = 4095;

// Far above the usual blocks, and far below the dynamic binding SIDs.
constexpr LabelRange default_vrf_labels{Label{500'000}, Label{799'999}};

std::optional<std::string_view> other_use(Label label, const routing::MplsConfig& mpls) {
  if (mpls.srgb.contains(label)) return "is in the SRGB";
  if (std::ranges::count(mpls.local_labels, label) != 0) return "is one of mpls.local_labels";
  if (std::ranges::count(mpls.routes, LabelRange{label, label}, &routing::LabelRoute::labels) != 0)
    return "has a label route";
  return std::nullopt;
}

// The label follows from the name, so it stays when other VRFs come and go.
void assign_default_labels(const Input& input, routing::RoutingConfig& config) {
  std::set<Label> taken;
  std::map<std::string_view, Label*> wanting;
  for (routing::Vrf& vrf : config.vrfs) {
    if (vrf.label == Label{}) wanting.emplace(vrf.name, &vrf.label);
    taken.insert(vrf.label);
  }
  constexpr uint32_t span = topology::size_of(default_vrf_labels);
  for (const auto& [name, label] : wanting) {
    boost::crc_32_type hash;
    hash.process_bytes(name.data(), name.size());
    for (uint32_t step = 0; step < span && *label == Label{}; ++step) {
      const Label next{raw(default_vrf_labels.first) + (hash.checksum() % span + step) % span};
      if (!config.mpls.srlb.contains(next) && !other_use(next, config.mpls) &&
          taken.insert(next).second)
        *label = next;
    }
    if (*label != Label{}) continue;
    input.fail("VRF {} needs a label, since none from {} to {} is free", config::excerpt(name),
               default_vrf_labels.first, default_vrf_labels.last);
    return;
  }
}

// Adds an End.DT46 SID unless srv6.local_sids already has this one.
std::optional<bgp::ServiceSid> read_service_sid(Fields& fields, VrfId vrf, Settings& settings) {
  using enum plan::Behavior;
  bgp::ServiceSid service;
  const Input sid = fields.optional("sid", "An End.DT46 SID to announce in place of the label.");
  const Input structure =
      fields.optional("sid_structure", "The SID's structure, to announce with it.");
  if (structure.read(service.info.structure) && !sid) structure.fail("needs a sid");
  const bool has_sid = read_own_sid(sid, service.sid, settings);
  settings.on_reload.restart(sid, service.sid);
  settings.on_reload.restart(structure, service.info, sid.field());
  if (!has_sid) return std::nullopt;

  std::vector<routing::StaticSid>& locals = settings.routing.srv6.local_sids;
  const auto local = std::ranges::find(locals, service.sid, &routing::StaticSid::sid);
  if (local == locals.end()) {
    locals.push_back({.sid = service.sid, .behavior = end_dt46, .vrf = vrf});
  } else if (local->behavior != end_dt46 || local->vrf != vrf) {
    sid.fail("{} is in use, and not as an End.DT46 SID of this VRF", service.sid);
  }
  return service;
}

}  // namespace

// Ports name VRFs, and VRFs are checked against sections that name ports.
void read_vrf_names(Fields& file, Settings& settings) {
  const Input vrfs = file.peek("vrfs");
  if (vrfs.value() == nullptr || vrfs.value()->kind != config::Value::Kind::list) return;
  Unique<std::string> seen;
  for (const Input& item : vrfs.items()) {
    if (settings.routing.vrfs.size() == most_vrfs) {
      vrfs.fail("there can be at most {} VRFs", most_vrfs);
      return;
    }
    std::string& name = settings.routing.vrfs.emplace_back().name;
    const Input input = item.peek("name");
    if (config::read_name(input, name, 64)) seen.add(input, name, "name");
    if (name == config::global_vrf_name) input.fail("'{}' stands for the global table", name);
  }
}

void read_vrfs(Fields& file, Settings& settings) {
  const Input vrfs = file.optional("vrfs", "Customers' routing tables.");
  Unique<RouteDistinguisher> distinguishers;
  Unique<Label> labels;
  std::vector<Input> label_keys;
  for (const Input& item : vrfs.items()) {
    bgp::VrfConfig& vrf = settings.bgp.vrfs.emplace_back();
    Fields fields(item);
    const Input name = fields.required("name", "The VRF's name.");
    if (name.shape() != nullptr) name.read(vrf.name);
    settings.on_reload.restart(name, name.value() != nullptr ? name.value()->text : "", "vrfs");
    const Input rd = fields.required("rd", "The route distinguisher.");
    if (settings.on_reload.read_for_restart(rd, vrf.rd))
      distinguishers.add(rd, vrf.rd, "route distinguisher");
    settings.on_reload.read_for_restart(
        fields.optional("import", "The route targets of the routes to take."), vrf.import_targets);
    settings.on_reload.read_for_restart(
        fields.optional("export", "The route targets of the routes to announce."),
        vrf.export_targets);

    const Input label =
        fields.optional("label", "The VPN label. Default: a free one that follows from the name.");
    label_keys.push_back(label);
    vrf.label = Label{};
    if (label.read(vrf.label) && labels.add(label, vrf.label, "label")) {
      if (const auto use = other_use(vrf.label, settings.routing.mpls))
        label.fail("{} {}", vrf.label, *use);
    }
    vrf.sid = read_service_sid(fields, static_cast<VrfId>(settings.bgp.vrfs.size()), settings);

    config::OwnRoutes::OfVrf& own = settings.own_routes.vrfs.emplace_back();
    const Input announce = fields.optional(
        "announce", "Whether BGP announces the VRF's subnets and static routes. Default: true.");
    const Input colors = fields.optional("colors", "The colours that they are announced with.");
    announce.read(own.announce);
    colors.read(own.colors);
    settings.on_reload.apply(announce, own.announce, "vrfs");
    settings.on_reload.apply(colors, own.colors, "vrfs");
  }

  const size_t count = std::min(settings.routing.vrfs.size(), settings.bgp.vrfs.size());
  for (size_t at = 0; at < count; ++at)
    settings.routing.vrfs[at].label = settings.bgp.vrfs[at].label;
  assign_default_labels(vrfs, settings.routing);
  for (size_t at = 0; at < count; ++at) {
    settings.bgp.vrfs[at].name = settings.routing.vrfs[at].name;
    settings.bgp.vrfs[at].label = settings.routing.vrfs[at].label;
  }
  for (size_t at = 0; at < label_keys.size(); ++at)
    settings.on_reload.restart(label_keys[at], settings.bgp.vrfs[at].label);
}

}  // namespace srhead::features
