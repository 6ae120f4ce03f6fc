#pragma once

#include "control/routing/config.hpp"
#include "tests/fastpath/support/frames.hpp"

// The router that all workloads use: an edge port, a core port and one neighbour on the core.
namespace srhead::perf {

using frames::operator+;

inline constexpr PortId edge{0}, core{1};

IpAddress address(std::string_view text);

// The address with `number` added to its bits before `end`.
IpAddress numbered(std::string_view base, uint32_t number, unsigned end);

IpAddress endpoint();
routing::RoutingConfig base_config();

frames::Ethernet arriving(PortId port);
frames::Ethernet leaving();

using List = std::vector<Sid>;

// Three segments each.
std::vector<List> label_lists(size_t count);
std::vector<List> sid_lists(size_t count, uint32_t policy = 0);

// The first list has weight 3 and the others 1.
policy::CandidatePath path_of(const std::vector<List>& lists);

void add_policy(routing::RoutingConfig& config, uint32_t color, policy::CandidatePath path);
routing::StaticRoute& add_route(routing::RoutingConfig& config, const Prefix& prefix,
                                uint32_t color);

// The frame that carries `packet` over each list.
std::vector<frames::Octets> pushed(const std::vector<List>& lists, const frames::Octets& packet,
                                   uint8_t traffic_class = 0);

}  // namespace srhead::perf
