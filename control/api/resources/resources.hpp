#pragma once

#include "control/api/context.hpp"
#include "control/api/paging.hpp"
#include "control/api/policy_walk.hpp"

// To add a resource, write a file here that defines its shapes and adds its routes, declare it
// below and put it in the table in service.cpp.
namespace srhead::api {

void add_status(Routes& routes, Context& context);
void add_policies(Routes& routes, Context& context);
void add_peers(Routes& routes, Context& context);
void add_ports(Routes& routes, Context& context);
void add_routes(Routes& routes, Context& context);
void add_explain(Routes& routes, Context& context);
void add_capture(Routes& routes, Context& context);
void add_rules(Routes& routes, Context& context);
void add_topology(Routes& routes, Context& context);
void add_changes(Routes& routes, Context& context);
void add_counters(Routes& routes, Context& context);
void add_events(Routes& routes, Context& context);
void add_liveness(Routes& routes, Context& context);
void add_metrics(Routes& routes, Context& context);

// What more than one resource shows.
Json backlog_json(const compiler::Compiler& compiler);  // null if the tables hold the whole plan
Json key_json(const policy::PolicyKey& key);
Json path_id_json(const policy::PathId& id);
Json colors_json(const std::vector<routing::RouteColor>& colors);
Json liveness_json(const policy::PolicyKey& key, const std::vector<Sid>& sids,
                   const Context& context);
Json rule_json(const settings::NumberedRule& numbered, const Context& context);
// The routes that cover an address, longest first, down to the prefix in use.
std::vector<routing::RouteReport> routes_to(VrfId vrf, const IpAddress& address,
                                            const Context& context);
Json route_json(const routing::RouteReport& route, const Context& context);
void write_liveness(std::string& out, const Context& context);

}  // namespace srhead::api
