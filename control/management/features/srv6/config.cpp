#include <algorithm>
#include <utility>

#include "control/management/config/references.hpp"
#include "control/management/features/sections.hpp"

namespace srhead::features {
namespace {

void read_flavors(Fields& fields, routing::StaticSid& local, Settings& settings) {
  const Input psp = fields.optional("psp", "End and End.X: the penultimate segment pops the SRH.");
  const Input usd = fields.optional("usd", "End and End.X: the ultimate segment decapsulates.");
  const Input csid = fields.optional(
      "next_csid", "End and End.X: the NEXT-CSID flavour, with the SID's structure.");
  plan::Flavors& flavors = local.flavors;
  psp.read(flavors.psp);
  usd.read(flavors.usd);
  if (csid.read(flavors.next_csid) && flavors.next_csid) {
    const SidStructure& bits = *flavors.next_csid;
    const unsigned length = bits.block + bits.node + bits.function;
    if (bits.block % 8 != 0 || length % 8 != 0 || length == bits.block || length == 128) {
      csid.fail(
          "the block and the compressed SID must be whole octets, and leave room for an argument");
    } else if (local.sid.masked(length) != local.sid) {
      csid.fail("{} has bits set after its first {}", local.sid, length);
    }
  }
  if (local.behavior == plan::Behavior::end || local.behavior == plan::Behavior::end_x) return;
  if (flavors.psp) psp.fail("only End and End.X have this flavour");
  if (flavors.usd) usd.fail("only End and End.X have this flavour");
  // RFC 9800 section 4.1 has no such flavour for a service SID, which so takes no argument.
  if (std::exchange(flavors.next_csid, std::nullopt))
    settings.warnings.push_back(csid.remark("has no effect, since only End and End.X have it"));
}

void read_sid_target(Fields& fields, routing::StaticSid& local, bool known_behavior,
                     const Settings& settings) {
  using enum plan::Behavior;
  const Input via = fields.optional("via", "End.X, End.DX4 and End.DX6: the next hop.");
  const Input port =
      fields.optional("port", "The port of the next hop. A link-local next hop needs it.");
  const Input vrf = fields.optional(
      "vrf",
      "The table of End.DT4, End.DT6 and End.DT46, or the VRF of End.DX4's or End.DX6's next hop.");
  const bool has_vrf = vrf.read(local.vrf, settings);
  if (port.read(local.port, settings) && local.port) {
    if (has_vrf) config::check_port_vrf(port, *local.port, local.vrf, settings);
    local.vrf = settings.routing.node.ports.at(raw(*local.port)).vrf;
  }
  if (via.read(local.via, local.behavior == end_dx4 ? Family::ipv4 : Family::ipv6) && local.via) {
    config::check_next_hop(via, *local.via, local.port, local.vrf, settings);
  }
  if (!known_behavior) return;

  const std::string_view name = config::name_of(local.behavior, behavior_names());
  const bool cross_connects =
      local.behavior == end_x || local.behavior == end_dx4 || local.behavior == end_dx6;
  if (cross_connects && !via) via.fail("is missing, and {} needs it", name);
  if (!cross_connects && (via || port)) (via ? via : port).fail("{} has no next hop", name);
  if ((local.behavior == end || local.behavior == end_x) && local.vrf != global_vrf)
    (vrf ? vrf : port).fail("{} cannot lead into a VRF", name);
}

void read_local_sids(const Input& input, Settings& settings) {
  routing::Srv6Config& config = settings.routing.srv6;
  Unique<IpAddress> seen;
  for (const Input& item : input.items()) {
    routing::StaticSid local;
    Fields fields(item);
    const Input sid = fields.required("sid", "An address in one of the locators.");
    if (read_own_sid(sid, local.sid, settings)) seen.add(sid, local.sid, "SID");
    const bool known = fields.required("behavior", "What happens to packets addressed to it.")
                           .read(local.behavior, behavior_names());
    read_sid_target(fields, local, known, settings);
    read_flavors(fields, local, settings);
    config.local_sids.push_back(local);
  }
}

}  // namespace

const Choices<plan::Behavior>& behavior_names() {
  using enum plan::Behavior;
  static const Choices<plan::Behavior> names{
      {"End", end},         {"End.X", end_x},     {"End.DX4", end_dx4},  {"End.DX6", end_dx6},
      {"End.DT4", end_dt4}, {"End.DT6", end_dt6}, {"End.DT46", end_dt46}};
  return names;
}

bool read_own_sid(const Input& input, IpAddress& sid, const Settings& settings) {
  if (!input.read(sid, Family::ipv6)) return false;
  const bool located = std::ranges::any_of(
      settings.routing.srv6.locators, [&](const Prefix& locator) { return locator.contains(sid); });
  if (!located) input.fail("{} is in none of srv6.locators", sid);
  if (config::is_own_address(sid, global_vrf, settings))
    input.fail("{} is also the address of a port", sid);
  return true;
}

void read_srv6(Fields& file, Settings& settings) {
  plan::LocalNode& node = settings.routing.node;
  routing::Srv6Config& config = settings.routing.srv6;
  Fields srv6(file.optional("srv6", "SRv6 encapsulation and our own SIDs."));

  const Input source =
      srv6.optional("source", "The source address of outer headers. SRv6 policies need it.");
  if (IpAddress address; source.read(address, Family::ipv6)) {
    if (address.is_unspecified() || address.is_multicast() || address.is_link_local())
      source.fail("{} is not a routable unicast address", address);
    node.srv6_source = address;
  }
  settings.on_reload.restart(source, node.srv6_source);
  for (const Input& item : srv6.optional("locators", "The prefixes of our own SIDs.").items()) {
    Prefix locator;
    if (!item.read(locator, Family::ipv6)) continue;
    for (const Prefix& other : config.locators) {
      if (other.contains(locator) || locator.contains(other))
        item.fail("{} overlaps {}", locator, other);
    }
    config.locators.push_back(locator);
  }
  srv6.optional("blocks",
                "The rest of the domain's SID space, which untrusted ports may not address either.")
      .read(node.sid_space, Family::ipv6);
  node.sid_space.insert(node.sid_space.begin(), config.locators.begin(), config.locators.end());
  srv6.optional("encapsulation", "H.Encaps (full) or H.Encaps.Red (reduced). Default: full.")
      .read(config.reduced, Choices<bool>{{"full", false}, {"reduced", true}});
  read_local_sids(srv6.optional("local_sids", "Our own SIDs."), settings);

  // A NEXT-CSID SID takes any argument, so it may reach beyond its locator.
  for (const routing::StaticSid& local : config.local_sids) {
    const auto& bits = local.flavors.next_csid;
    if (!bits) continue;
    const Prefix reach(local.sid, static_cast<uint8_t>(bits->block + bits->node + bits->function));
    const auto covers = [&](const Prefix& space) { return space.contains(reach); };
    if (std::ranges::none_of(node.sid_space, covers)) node.sid_space.push_back(reach);
  }
  settings.on_reload.apply(srv6.input(), node.sid_space, "srv6.blocks");
  settings.on_reload.apply(srv6.input(), config);
}

}  // namespace srhead::features
