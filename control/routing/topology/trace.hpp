#pragma once

#include "control/routing/topology/routes.hpp"

namespace srhead::topology {

// A node at which a path may end, with the cost of what lies behind it.
struct End {
  NodeIndex node = 0;
  Cost beyond = 0;
  bool is_border = false;  // the destination is not here, but in an area that the topology lacks
};

// Follows the packets for one destination hop by hop, over every ECMP branch, as the routers would
// forward them. A border router makes a choice of its own, so no one tree can tell this.
class LspTrace {
 public:
  // With `costs`, a branch must keep to their links. With `ends`, it must end at one of them.
  LspTrace(Forest& forest, const SpfDestination& destination, Footprint& footprint,
           const Costs* costs = nullptr, std::span<const End> ends = {});

  struct Outcome {
    Cost worst = unreachable;  // of the costliest branch, or `unreachable` if any fails
    NodeIndex end = 0;         // of one of them
    std::string why_not;
  };

  // For a packet that this node forwards, or that is for the node.
  const Outcome& from(NodeIndex node);

  // For a packet that is sent over this link.
  Outcome over(const Edge& edge);

  // The links that the packets traced so far cross.
  const std::vector<const Edge*>& edges() const { return edges_; }

  // The SID for which the node asks its neighbours to pop the label, or to send explicit null.
  const PrefixSid* popped_for(NodeIndex node) const;

  // Makes a route that has been chosen already the node's own.
  void adopt(NodeIndex node, const IgpRoute& route);

 private:
  struct Stop {
    std::vector<const Edge*> next;
    bool routed = false;  // `next` is known
    bool open = false;    // it has been entered
    std::optional<Outcome> outcome;
  };

  bool decides(NodeIndex node) const;
  bool knows_sid(NodeIndex node) const;
  bool can_send(const Edge& edge) const;
  std::string why_no_label(NodeIndex node) const;
  std::optional<Outcome> enter(NodeIndex node, Stop& stop);
  Outcome end_at(NodeIndex node, const Prefix& prefix) const;
  Outcome extended(const Edge& edge, const Stop& head) const;
  Outcome dearest_branch(const Stop& stop);

  Forest& forest_;
  const Graph& graph_;
  SpfDestination destination_;
  Footprint& footprint_;
  const Costs* costs_;
  std::span<const End> ends_;
  std::optional<Prefix> longest_;  // that covers the destination, in any area
  std::map<NodeIndex, Stop> stops_;
  std::vector<const Edge*> edges_;
};

// Where the packets for a prefix can be taken: to the nodes that have it or, if the topology has no
// way to those, to the border routers behind which it lies.
std::vector<End> ends_of(const SpfDestination& destination, Forest& forest, Footprint& footprint);

}  // namespace srhead::topology
