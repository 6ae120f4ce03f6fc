#pragma once

#include "control/routing/config.hpp"

namespace srhead::routing {

struct PathEdit {
  policy::PolicyKey key;
  policy::PathId id;
  std::shared_ptr<const policy::CandidatePath> path;  // null removes it
};

struct ShutdownEdit {
  policy::PolicyKey key;
  bool shutdown = false;
};

struct RouteEdit {
  RouteKey key;
  std::optional<StaticRoute> route;  // empty removes it
};

// Changes to single items of the configuration, applied in order and published together.
struct Edit {
  std::vector<PathEdit> paths;
  std::vector<ShutdownEdit> shutdowns;
  std::vector<RouteEdit> routes;
  std::optional<std::vector<StaticRule>> rules;
  std::optional<std::vector<topology::Element>> topology;  // all of the configured one
};

}  // namespace srhead::routing
