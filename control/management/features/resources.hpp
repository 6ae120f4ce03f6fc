#pragma once

#include "control/management/features/context.hpp"
#include "control/management/features/policies/walk.hpp"
#include "control/management/features/sections.hpp"
#include "control/management/features/table.hpp"
#include "control/management/metrics/metric.hpp"
#include "control/management/rest/paging.hpp"

// What every feature's rest.cpp, writable.cpp and metrics.cpp includes.
namespace srhead::features {

using metrics::Labelled;
using metrics::one_if;
using metrics::write_metric;
using metrics::write_value;
using rest::always;
using rest::answer;
using rest::array_of;
using rest::Error;
using rest::Flow;
using rest::or_null;
using rest::Page;
using rest::page_shape;
using rest::paged;
using rest::read_page;
using rest::Reply;
using rest::Responder;
using rest::Response;
using rest::Routes;
using rest::sid_json;
using rest::text_or_null;

// What more than one resource shows.
Json backlog_json(const compiler::Compiler& compiler);  // null if the tables hold the whole plan
Json key_json(const policy::PolicyKey& key);
Json path_id_json(const policy::PathId& id);
Json colors_json(const std::vector<routing::RouteColor>& colors);
Json liveness_json(const policy::PolicyKey& key, const std::vector<Sid>& sids,
                   const Context& context);
Json rule_json(const store::NumberedRule& numbered, const Context& context);
// The routes that cover an address, longest first, down to the prefix in use.
std::vector<routing::RouteReport> routes_to(VrfId vrf, const IpAddress& address,
                                            const Context& context);
Json route_json(const routing::RouteReport& route, const Context& context);

// The series of each policy and list, which are too many to write at once.
rest::Stream stream_policy_metrics(const Context& context);

}  // namespace srhead::features
