#include "control/management/config/references.hpp"
#include "control/management/features/sections.hpp"

namespace srhead::features {
namespace {

constexpr uint64_t longest_interval_ms = 60'000;
constexpr uint64_t longest_wait_ms = 3'600'000;

struct Discriminator {
  uint32_t number = 0;
};

bool read_value(const Input& input, Discriminator& target) {
  const auto word = config::read_word(input, config::Shape::Type::integer_or_string);
  if (!word) return false;
  const auto address = IpAddress::parse(*word);
  target.number = address && address->is_ipv4() ? address->to_ipv4()
                                                : parse_number<uint32_t>(*word).value_or(0);
  if (target.number == 0) {
    input.fail("{} is neither a number from 1 to 4294967295 nor an IPv4 address",
               config::excerpt(*word));
  }
  return target.number != 0;
}

bfd::Timing read_timing(Fields& fields) {
  bfd::Timing timing;
  fields.optional("interval_ms", "Milliseconds between packets. Default: 50.")
      .read(timing.interval, 10U, longest_interval_ms);
  fields.optional("multiplier", "So many intervals of silence are a failure. Default: 3.")
      .read(timing.multiplier, 1U, 255U);
  fields
      .optional("wait_to_restore_ms",
                "How long it must work again before it takes traffic. Default: 1000.")
      .read(timing.wait_to_restore, 0U, longest_wait_ms);
  const Input longest = fields.optional(
      "max_wait_to_restore_ms", "That wait doubles with each relapse, up to this. Default: 32000.");
  if (longest.read(timing.max_wait_to_restore, 0U, longest_wait_ms) &&
      timing.max_wait_to_restore < timing.wait_to_restore) {
    longest.fail("is less than wait_to_restore_ms, {}", timing.wait_to_restore.count());
  }
  return timing;
}

using SeenSelectors = Unique<std::pair<Color, std::optional<IpAddress>>>;

policy::PolicySelector read_selector(const Input& item, Fields& fields, SeenSelectors& seen) {
  policy::PolicySelector selector;
  const bool has_color = fields.required("color", "The policies' colour.").read(selector.color);
  fields.optional("endpoint", "Only the policy with this endpoint.").read(selector.endpoint);
  if (has_color) seen.add(item, {selector.color, selector.endpoint}, "colour and endpoint");
  return selector;
}

bfd::Probing read_probing(const Input& item, SeenSelectors& seen, const Settings& settings) {
  Fields fields(item);
  bfd::Probing probing{read_selector(item, fields, seen), read_timing(fields)};
  const Input remote = fields.optional(
      "remote_discriminator", "The reflector's. Default: the address of an IPv4 endpoint.");
  if (Discriminator found; remote.read(found)) probing.remote_discriminator = found.number;
  const std::optional<IpAddress>& endpoint = probing.policies.endpoint;
  if (!remote && endpoint && (endpoint->is_ipv6() || endpoint->is_unspecified())) {
    item.fail("needs a remote_discriminator, since the endpoint {} gives none", *endpoint);
  }
  const Input source = fields.optional(
      "source", "Where the replies go. Default: the router ID, or for IPv6 the SRv6 source.");
  if (source.read(probing.source) &&
      !config::is_own_address(*probing.source, global_vrf, settings)) {
    source.fail("{} is not an address of this router", *probing.source);
  }
  return probing;
}

// Each of our addresses that shares a subnet with the neighbour, with its port.
std::map<PortId, IpAddress> links_to(const IpAddress& neighbor, std::optional<PortId> only,
                                     const plan::LocalNode& node) {
  std::map<PortId, IpAddress> links;
  for (uint16_t index = 0; const plan::Port& port : node.ports) {
    const PortId id{index++};
    for (const InterfaceAddress& own : port.addresses) {
      if (only.value_or(id) == id && own.subnet().contains(neighbor))
        links.emplace(id, own.address);
    }
  }
  return links;
}

std::optional<bfd::Neighbor> read_bfd_neighbor(const Input& item, const Settings& settings) {
  Fields fields(item);
  IpAddress address;
  std::optional<PortId> port;
  const Input given = fields.required("address", "A next hop or BGP peer on a port's subnet.");
  fields.optional("port", "Needed if several ports have that subnet.").read(port, settings);
  const bfd::Timing timing = read_timing(fields);
  if (!given.read(address)) return std::nullopt;
  const auto links = links_to(address, port, settings.routing.node);
  if (links.empty()) {
    given.fail("{} is on no subnet of {}", address, port ? "that port" : "any port");
  } else if (links.size() > 1) {
    given.fail("{} is on a subnet of several ports, so it needs a port", address);
  } else if (links.begin()->second == address) {
    given.fail("{} is an address of this router", address);
  } else {
    return bfd::Neighbor{{links.begin()->first, address}, links.begin()->second, timing};
  }
  return std::nullopt;
}

void read_reflector(const Input& input, Settings& settings) {
  bfd::ReflectorConfig& reflector = settings.liveness.reflector;
  Fields fields(input);
  std::vector<Discriminator> own{{settings.routing.node.router_id.to_ipv4()}};
  fields.optional("discriminators", "Those that it answers to. Default: the router ID.").read(own);
  for (const Discriminator each : own) reflector.discriminators.push_back(each.number);
  fields.optional("min_interval_ms", "The shortest interval that it asks for. Default: 10.")
      .read(reflector.min_interval, 1U, longest_interval_ms);
}

void read_bfd(const Input& input, Settings& settings) {
  Fields fields(input);
  Unique<NextHop> seen;
  const Input neighbors = fields.optional("neighbors", "Single-hop BFD sessions.");
  for (const Input& item : neighbors.items()) {
    const auto neighbor = read_bfd_neighbor(item, settings);
    if (neighbor && seen.add(item, neighbor->next_hop, "neighbour")) {
      settings.liveness.neighbors.push_back(*neighbor);
    }
  }
  settings.on_reload.apply(neighbors, settings.liveness.neighbors);
  const Input reflector = fields.optional("reflector", "Answers S-BFD probes on trusted ports.");
  read_reflector(reflector, settings);
  settings.on_reload.apply(reflector, settings.liveness.reflector);
}

routing::LinkBackup read_link_backup(const Input& item, const Settings& settings) {
  routing::LinkBackup link;
  Fields fields(item);
  fields.required("port", "The protected port.").read(link.port, settings);
  fields.optional("next_hop", "Only this neighbour on it.").read(link.next_hop);
  Fields policy(fields.required("policy", "The backup, which ends at the far side of the link."));
  link.policy = read_policy_key(policy).value_or(link.policy);
  return link;
}

void read_protection(const Input& input, Settings& settings) {
  routing::RoutingConfig& routing = settings.routing;
  Fields fields(input);
  SeenSelectors seen;
  const Input paths = fields.optional("paths", "Backup paths chosen by name.");
  for (const Input& item : paths.items()) {
    Fields entry(item);
    policy::NamedBackup backup{read_selector(item, entry, seen)};
    entry.required("backup", "The name of the candidate path that comes second.")
        .read(backup.path_name);
    routing.selection.backups.push_back(backup);
  }
  settings.on_reload.apply(paths, routing.selection.backups, "selection");
  const Input links = fields.optional("links", "Policies that back up links.");
  for (const Input& item : links.items()) {
    routing.protection.links.push_back(read_link_backup(item, settings));
  }
  settings.on_reload.apply(links, routing.protection.links);
  settings.on_reload.read_live(
      fields.optional("ti_lfa", "Computes a repair path for each first hop. Default: true."),
      routing.protection.ti_lfa);
}

}  // namespace

void read_liveness(Fields& file, Settings& settings) {
  SeenSelectors seen;
  const Input liveness =
      file.optional("liveness", "The policies whose segment lists S-BFD probes.");
  for (const Input& item : liveness.items()) {
    settings.liveness.probing.push_back(read_probing(item, seen, settings));
    settings.routing.protection.monitored.push_back(settings.liveness.probing.back().policies);
  }
  settings.on_reload.apply(liveness, settings.liveness.probing);
  read_bfd(file.optional("bfd", "BFD to neighbours, and the S-BFD reflector."), settings);
  read_protection(file.optional("protection", "Where traffic goes after a failure."), settings);
}

}  // namespace srhead::features
