#include "control/management/rest/routes.hpp"

#include <algorithm>

namespace srhead::rest {
namespace {

using config::excerpt;
using config::Value;

// Takes the text before the separator, and the separator, off `rest`.
std::string_view take_until(std::string_view& rest, char separator) {
  const std::string_view part = rest.substr(0, rest.find(separator));
  rest.remove_prefix(std::min(part.size() + 1, rest.size()));
  return part;
}

std::string percent_decoded(std::string_view text) {
  std::string decoded;
  for (size_t at = 0; at < text.size(); ++at) {
    if (text[at] != '%') {
      decoded += text[at];
      continue;
    }
    const auto byte = parse_number<uint8_t>(text.substr(at + 1, 2), 16);
    if (!byte || at + 2 >= text.size())
      throw Error(400, fmt::format("{} has a broken % escape", excerpt(text)));
    decoded += static_cast<char>(*byte);
    at += 2;
  }
  return decoded;
}

void add_query(Value& parameters, std::string_view query) {
  while (!query.empty()) {
    std::string_view pair = take_until(query, '&');
    if (pair.empty()) continue;
    const bool flag = pair.find('=') == std::string_view::npos;
    std::string key = percent_decoded(take_until(pair, '='));
    if (parameters.find(key) != nullptr)
      throw config::Invalid({{0, escaped(key), "is given twice"}});
    parameters.children.push_back({.kind = Value::Kind::scalar,
                                   .key = std::move(key),
                                   .text = flag ? "true" : percent_decoded(pair)});
  }
}

Responder prepare_route(const Operation& route, const Value& parameters, std::string_view text) {
  const Value body = config::parse_document(text, config::most_values_in_request);
  config::Problems problems;
  Responder action;
  {
    Fields fields(Input(parameters, problems));
    action = route.prepare(fields, Input(body, problems));
  }
  refuse_if_any(std::move(problems));
  return action;
}

}  // namespace

std::optional<Value> match_path(std::string_view pattern, std::string_view path) {
  Value parameters{.kind = Value::Kind::map};
  while (!pattern.empty() && !path.empty()) {
    const std::string_view wanted = take_until(pattern, '/');
    const std::string_view given = take_until(path, '/');
    if (wanted.starts_with('{')) {
      parameters.children.push_back({.kind = Value::Kind::scalar,
                                     .key = std::string(wanted.substr(1, wanted.size() - 2)),
                                     .text = percent_decoded(given)});
    } else if (wanted != given) {
      return std::nullopt;
    }
  }
  return pattern.empty() && path.empty() ? std::optional(std::move(parameters)) : std::nullopt;
}

Responder Routes::prepare(const Request& request) const {
  std::string_view query = request.target;
  const std::string_view path = take_until(query, '?');
  std::string allowed;
  for (const Operation& route : routes_) {
    std::optional<Value> parameters = match_path(route.path, path);
    if (!parameters) continue;
    if (route.method == request.method) {
      add_query(*parameters, query);
      return prepare_route(route, *parameters, request.body);
    }
    allowed += fmt::format("{}{}", allowed.empty() ? "" : ", ", route.method);
  }
  if (allowed.empty()) throw Error(404, fmt::format("there is nothing at {}", excerpt(path)));
  Response refusal = problem(405, fmt::format("{} takes {}", excerpt(path), allowed));
  refusal.allow = allowed;
  return [refusal](const Reply& reply) { reply(refusal); };
}

Responder answer(std::function<Json()> render) {
  return [render = std::move(render)](const Reply& reply) { reply(json_response(render())); };
}

std::function<Responder(Fields&, const Input&)> always(std::function<Json()> render) {
  return [render = std::move(render)](Fields&, const Input&) { return answer(render); };
}

}  // namespace srhead::rest
