#include "control/management/features/topology/config.hpp"

#include "control/management/config/references.hpp"
#include "control/management/config/segments.hpp"
#include "control/management/features/sections.hpp"

namespace srhead::features {
namespace {

using topology::Element;

std::vector<topology::AdvertisedSid> read_topology_sids(const Input& input) {
  std::vector<topology::AdvertisedSid> sids;
  for (const Input& item : input.items()) {
    topology::AdvertisedSid& found = sids.emplace_back();
    if (!item.is_map()) item.read(found.sid);
    if (!item.has_long_form()) continue;
    Fields fields(item);
    fields.required("sid", "A label or an SRv6 SID.").read(found.sid);
    fields.optional("algorithm", "The SR algorithm. Default: 0.").read(found.algorithm);
    found.info = config::read_sid_info(fields, dataplane_of(found.sid) == Dataplane::srv6);
  }
  return sids;
}

std::vector<topology::PrefixSid> read_prefix_sids(const Input& input) {
  std::vector<topology::PrefixSid> sids;
  for (const Input& item : input.items()) {
    topology::PrefixSid& found = sids.emplace_back();
    if (!item.is_map()) item.read(found.index, 0U, raw(last_label));
    if (!item.has_long_form()) continue;
    Fields fields(item);
    fields.required("index", "The offset into each node's SRGB.")
        .read(found.index, 0U, raw(last_label));
    fields.optional("algorithm", "The SR algorithm. Default: 0.").read(found.algorithm);
    fields.optional("php", "Whether the hop before pops the label. Default: true.").read(found.php);
    fields.optional("explicit_null", "Whether it swaps it for explicit null instead.")
        .read(found.explicit_null);
  }
  return sids;
}

void read_node_prefixes(const Input& input, const topology::NodeId& node,
                        std::vector<Element>& elements) {
  for (const Input& item : input.items()) {
    topology::NodePrefix found{.node = node};
    Fields fields(item);
    fields.required("prefix", "The prefix.").read(found.prefix);
    fields.optional("metric", "Added to the IGP metric of the way there.").read(found.metric);
    found.sids =
        read_prefix_sids(fields.optional("index", "Its prefix SID index, or a list of them."));
    fields.optional("algorithm", "Makes it an SRv6 locator of this algorithm.")
        .read(found.locator_algorithm);
    elements.emplace_back(std::move(found));
  }
}

std::vector<topology::FlexAlgorithm> read_flex_algorithms(const Input& input) {
  std::vector<topology::FlexAlgorithm> definitions;
  for (const Input& item : input.items()) {
    topology::FlexAlgorithm& found = definitions.emplace_back();
    Fields fields(item);
    fields.required("algorithm", "Its number, from 128.")
        .read(found.algorithm, topology::first_flex_algorithm, 255U);
    fields.optional("priority", "Of several definitions, the highest counts. Default: 0.")
        .read(found.priority);
    read_objective(fields, found.metric, found.affinities, found.excluded_srlgs);
  }
  return definitions;
}

void read_topology_node(const Input& item, const Settings& settings, Unique<IpAddress>& ids,
                        std::vector<Element>& elements) {
  Fields fields(item);
  IpAddress id;
  const Input id_input = fields.required("id", "The router ID. Ours is router.id.");
  if (id_input.read(id)) ids.add(id_input, id, "router ID");
  topology::Node node{.id = id.to_string(), .srgb = {settings.routing.mpls.srgb}};
  fields.optional("name", "For display.").read(node.name);
  const Input addresses =
      fields.optional("addresses", "Its other router IDs, such as an IPv6 loopback.");
  addresses.read(node.router_ids);
  for (const IpAddress& address : node.router_ids) ids.add(addresses, address, "router ID");
  node.router_ids.insert(node.router_ids.begin(), id);
  fields.optional("srgb", "One range or several, or [] for none. Default: mpls.srgb.")
      .read(node.srgb);
  fields.optional("max_sids", "The most SIDs that it can push.").read(node.mpls_depth);
  node.srv6_depth = node.mpls_depth;
  fields.optional("overloaded", "It carries no transit traffic.").read(node.overloaded);
  fields.optional("algorithms", "The flexible algorithms that it takes part in.")
      .read(node.algorithms);
  node.definitions = read_flex_algorithms(
      fields.optional("flex_algorithms", "The flexible algorithms that it defines."));

  const auto sids = read_prefix_sids(
      fields.optional("index", "The prefix SID index of its router IDs, or a list of them."));
  for (const IpAddress& address : node.router_ids) {
    elements.emplace_back(topology::NodePrefix{node.id, Prefix::host(address), 0, sids});
  }
  std::vector<Prefix> locators;
  fields.optional("locators", "Its SRv6 locators of algorithm 0.").read(locators, Family::ipv6);
  for (const Prefix& locator : locators) {
    elements.emplace_back(topology::NodePrefix{node.id, locator, 0, {}, topology::shortest_path});
  }
  read_node_prefixes(fields.optional("prefixes", "Other prefixes that it advertises."), node.id,
                     elements);
  const Input end_sids = fields.optional("end_sids", "Its SRv6 End SIDs.");
  for (topology::AdvertisedSid& sid : read_topology_sids(end_sids)) {
    if (dataplane_of(sid.sid) != Dataplane::srv6)
      end_sids.fail("{} is not an SRv6 SID", to_string(sid.sid));
    elements.emplace_back(topology::NodeSid{node.id, std::move(sid)});
  }
  elements.emplace_back(std::move(node));
}

void read_link_metrics(Fields& fields, topology::Link& link) {
  fields.optional("igp", "The IGP metric. Default: 10.").read(link.igp_metric, 1U, UINT32_MAX);
  fields.optional("te", "The TE metric. Default: the IGP metric.").read(link.te_metric);
  fields.optional("delay", "The delay in microseconds. Without it, no delay path uses the link.")
      .read(link.delay);
}

topology::Link read_link_end(const Input& input, topology::Link link) {
  Fields fields(input);
  if (IpAddress node; fields.required("node", "The node's router ID.").read(node))
    link.from = node.to_string();
  fields.optional("address", "Its address on the link, or a list of them.")
      .read(link.local_addresses);
  fields.optional("interface", "Its interface ID.").read(link.local_interface);
  link.sids = read_topology_sids(
      fields.optional("sids", "Its adjacency labels and End.X SIDs for the link."));
  read_link_metrics(fields, link);
  return link;
}

void read_topology_link(const Input& item, std::vector<Element>& elements) {
  Fields fields(item);
  topology::Link shared{.igp_metric = 10};
  read_link_metrics(fields, shared);
  shared.affinities =
      read_affinity_mask(fields.optional("affinities", "Its administrative groups, 0 to 63."));
  fields.optional("srlgs", "Its shared risk link groups.").read(shared.srlgs);
  fields.optional("peering", "It leads to a BGP peer, so no shortest path crosses it.")
      .read(shared.peering);
  const std::array ends{
      read_link_end(fields.required("a", "One end. Its metrics hold for the way out of it."),
                    shared),
      read_link_end(fields.required("b", "The other end."), shared)};
  if (!ends[0].from.empty() && ends[0].from == ends[1].from)
    item.fail("both ends are on {}", ends[0].from);
  for (size_t near = 0; near < ends.size(); ++near) {
    topology::Link link = ends[near];
    link.to = ends[1 - near].from;
    link.remote_addresses = ends[1 - near].local_addresses;
    link.remote_interface = ends[1 - near].local_interface;
    elements.emplace_back(std::move(link));
  }
}

}  // namespace

std::vector<Element> read_topology_elements(const Input& input, const Settings& settings) {
  std::vector<Element> elements;
  Unique<IpAddress> ids;
  Fields fields(input);
  for (const Input& item : fields.optional("nodes", "The routers.").items())
    read_topology_node(item, settings, ids, elements);
  for (const Input& item :
       fields.optional("links", "Each has both directions. Its nodes may come from BGP-LS.")
           .items()) {
    read_topology_link(item, elements);
  }
  return elements;
}

void read_topology(Fields& file, Settings& settings) {
  const Input input = file.optional("topology", "The SR database, beside what BGP-LS brings.");
  config::ReloadRules::objects(input);
  settings.routing.topology = read_topology_elements(input, settings);
}

}  // namespace srhead::features
