#include "control/management/features/resources.hpp"
#include "control/management/features/sections.hpp"
#include "control/routing/topology/graph.hpp"

namespace srhead::features {
namespace {

using topology::Graph;

Json topology_sids_json(const std::vector<topology::AdvertisedSid>& sids) {
  return array_of(sids, [](const topology::AdvertisedSid& each) {
    return Json{{"sid", sid_json(each.sid)},
                {"algorithm", each.algorithm},
                {"behavior", or_null(each.info, &SidInfo::behavior)}};
  });
}

Json topology_link_json(const topology::Edge& edge, const Graph& graph) {
  const topology::Link& link = *edge.link;
  Json affinities = Json::array();
  for (unsigned group = 0; group < 64; ++group) {
    if ((link.affinities >> group & 1) != 0) affinities.push_back(group);
  }
  return {{"from", escaped(graph[edge.from].node.id)},
          {"to", escaped(graph[edge.to].node.id)},
          {"state", link.peering           ? "peering"
                    : edge.igp_metric == 0 ? "one-way"
                    : edge.te_only         ? "te-only"
                                           : "up"},
          {"area", graph.area(edge.area).to_string()},
          {"local_addresses", link.local_addresses},
          {"remote_addresses", link.remote_addresses},
          {"local_interface", link.local_interface},
          {"remote_interface", link.remote_interface},
          {"igp", link.igp_metric},
          {"te", or_null(link.te_metric)},
          {"delay", or_null(link.delay)},
          {"affinities", affinities},
          {"srlgs", link.srlgs},
          {"sids", topology_sids_json(link.sids)}};
}

Json topology_node_json(topology::NodeIndex index, const Graph& graph) {
  const topology::Vertex& vertex = graph[index];
  const topology::Node& node = vertex.node;
  const auto range = [](const LabelRange& labels) {
    return fmt::format("{}-{}", labels.first, labels.last);
  };
  return {{"id", escaped(node.id)},
          {"name", vertex.to_string()},
          {"self", index == graph.self()},
          {"router_ids", node.router_ids},
          {"srgb", array_of(node.srgb, range)},
          {"index", vertex.node_sids.empty() ? Json() : or_null(vertex.node_sids.front().index)},
          {"srv6_sids", topology_sids_json(vertex.srv6_sids)},
          {"algorithms", node.algorithms},
          {"mpls_depth", or_null(node.mpls_depth)},
          {"srv6_depth", or_null(node.srv6_depth)},
          {"overloaded", node.overloaded},
          {"links", array_of(graph.out_of(index), [&](const topology::Edge* edge) {
             return topology_link_json(*edge, graph);
           })}};
}

Json topology_prefix_json(const topology::Owner& owner, const Graph& graph) {
  const topology::NodePrefix& prefix = *owner.advertisement;
  const auto sid = [](const topology::PrefixSid& each) {
    return Json{{"index", each.index},
                {"algorithm", each.algorithm},
                {"php", each.php},
                {"explicit_null", each.explicit_null}};
  };
  return {{"prefix", prefix.prefix},
          {"node", escaped(graph[owner.node].node.id)},
          {"area", graph.area(owner.area).to_string()},
          {"type", to_string(prefix.type)},
          {"own", owner.originates},
          {"metric", prefix.metric},
          {"sids", array_of(prefix.sids, sid)},
          {"locator_algorithm", or_null(prefix.locator_algorithm)}};
}

Responder list_topology_nodes(Fields& parameters, const routing::Router& router) {
  return [&router, page = read_page(parameters)](const Reply& reply) {
    const auto start = page.cursor.empty() ? 0U : parse_number<topology::NodeIndex>(page.cursor);
    if (!start) rest::refuse_cursor();
    reply(paged("nodes", page, router.graph().vertices().size(),
                rest::Walk([&router, at = *start]() mutable -> std::optional<rest::Stop> {
                  if (at >= router.graph().vertices().size()) return std::nullopt;
                  rest::Stop stop{std::to_string(at + 1)};
                  stop.items.push_back(topology_node_json(at++, router.graph()));
                  return stop;
                })));
  };
}

Responder list_topology_prefixes(Fields& parameters, const routing::Router& router) {
  return [&router, page = read_page(parameters)](const Reply& reply) {
    const auto start = Prefix::parse(page.cursor);
    if (!start && !page.cursor.empty()) rest::refuse_cursor();
    reply(paged("prefixes", page, router.graph().prefixes().size(),
                rest::Walk([&router, last = start]() mutable -> std::optional<rest::Stop> {
                  const auto& prefixes = router.graph().prefixes();
                  const auto next = last ? prefixes.upper_bound(*last) : prefixes.begin();
                  if (next == prefixes.end()) return std::nullopt;
                  last = next->first;
                  rest::Stop stop{last->to_string()};
                  for (const auto& owner : next->second)
                    stop.items.push_back(topology_prefix_json(owner, router.graph()));
                  return stop;
                })));
  };
}

Json policy_links_json(const policy::PolicyKey& key, const routing::Router& router) {
  const policy::Status* status = router.policies().find(key);
  if (status == nullptr) throw Error(404, fmt::format("there is no policy with {}", key));
  Json lists = Json::array();
  for (const policy::PathStatus& path : status->paths) {
    for (const policy::ListStatus& list : path.lists) {
      if (!path.active || !list.valid()) continue;
      const auto link = [&](const topology::Edge* edge) {
        return topology_link_json(*edge, router.graph());
      };
      lists.push_back({{"sids", array_of(list.sids(), sid_json)},
                       {"links", array_of(router.links_of(list.sids()), link)}});
    }
  }
  return {{"segment_lists", lists}};
}

}  // namespace

void add_topology_routes(Routes& routes, Context& context) {
  routes.define("TopologySid",
                "{sid: integer or string, algorithm: integer, behavior: integer or null}");
  routes.define("TopologyLink", R"({from: string, to: string, area: string,
    state: up or one-way or peering or te-only,
    local_addresses: [string], remote_addresses: [string], local_interface: integer,
    remote_interface: integer, igp: integer, te: integer or null, delay: integer or null,
    affinities: [integer], srlgs: [integer], sids: [TopologySid]})");
  routes.define("TopologyNode", R"({id: string, name: string, self: boolean, router_ids: [string],
    srgb: [string], index: integer or null, srv6_sids: [TopologySid], algorithms: [integer],
    mpls_depth: integer or null, srv6_depth: integer or null, overloaded: boolean,
    links: [TopologyLink]})");
  routes.define("TopologyPrefix", R"({prefix: string, node: string, area: string,
    type: intra-area or inter-area or leaked-down or external or external-2 or attached,
    own: boolean, metric: integer,
    sids: [{index: integer, algorithm: integer, php: boolean, explicit_null: boolean}],
    locator_algorithm: integer or null})");
  routes.define("Topology", page_shape("nodes", "TopologyNode"));
  routes.define("TopologyPrefixes", page_shape("prefixes", "TopologyPrefix"));
  routes.define("PolicyLinks",
                "{segment_lists: [{sids: [integer or string], links: [TopologyLink]}]}");

  const routing::Router& router = context.parts.router;
  routes.add({"GET", "/v1/topology", "The nodes of the SR database, each with its links",
              "Topology", [&router](Fields& parameters, const Input&) {
                return list_topology_nodes(parameters, router);
              }});
  routes.add({"GET", "/v1/topology/prefixes", "Their prefixes and locators", "TopologyPrefixes",
              [&router](Fields& parameters, const Input&) {
                return list_topology_prefixes(parameters, router);
              }});
  routes.add({"GET", "/v1/policies/{color}/{endpoint}/links",
              "The links that the active path may cross", "PolicyLinks",
              [&router](Fields& parameters, const Input&) {
                const auto key = read_policy_key(parameters);
                return answer([&router, key] { return policy_links_json(key.value(), router); });
              }});
}

}  // namespace srhead::features
