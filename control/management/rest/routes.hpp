#pragma once

#include <map>

#include "control/management/config/scalars.hpp"
#include "control/management/rest/error.hpp"
#include "control/management/rest/json.hpp"

namespace srhead::rest {

using config::Fields;
using config::Input;

// Serves a request whose input was free of mistakes, on the control thread. It may throw.
using Responder = std::function<void(const Reply& reply)>;

struct Operation {
  std::string_view method;
  std::string_view path;  // with {name} for a parameter
  std::string_view summary;
  std::string_view answer;  // the name of a shape, or a media type other than JSON
  // Reads the parameters of the path and the query, and the body. It must touch nothing that can
  // change, since it runs in the background when there is a body, and on probes for OpenAPI.
  std::function<Responder(Fields& parameters, const Input& body)> prepare;
  bool creates = false;  // may answer 201
};

// The one table of what the API serves. Requests and the OpenAPI description both come from it.
class Routes {
 public:
  void add(Operation route) { routes_.push_back(std::move(route)); }

  // The shape of an answer, in YAML: a map has exactly its keys, or with the key "*" any; [T] is a
  // list; and a type is integer, number, string, boolean, null, any, another shape's name, a word
  // that stands for itself, or several of these joined by " or ".
  void define(std::string_view name, std::string shape) { shapes_.emplace(name, std::move(shape)); }

  // Throws Error or config::Invalid.
  Responder prepare(const Request& request) const;

  const std::vector<Operation>& all() const { return routes_; }
  const std::map<std::string, std::string>& shapes() const { return shapes_; }

 private:
  std::vector<Operation> routes_;
  std::map<std::string, std::string> shapes_;
};

// The values of a pattern's parameters as a map, if the path fits it. Throws Error.
std::optional<config::Value> match_path(std::string_view pattern, std::string_view path);

Responder answer(std::function<Json()> render);

// For a route that takes nothing.
std::function<Responder(Fields&, const Input&)> always(std::function<Json()> render);

}  // namespace srhead::rest
