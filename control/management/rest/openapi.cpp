#include "control/management/rest/openapi.hpp"

#include <algorithm>
#include <boost/algorithm/string/replace.hpp>
#include <sstream>

#include "control/management/config/schema.hpp"

namespace srhead::rest {
namespace {

Json type_schema(const std::string& word) {
  constexpr auto basic =
      std::to_array<std::string_view>({"integer", "number", "string", "boolean", "null"});
  if (word == "any") return Json::object();
  if (std::ranges::count(basic, word) != 0) return {{"type", word}};
  if (std::isupper(static_cast<unsigned char>(word.at(0))) != 0)
    return {{"$ref", "#/components/schemas/" + word}};
  return {{"const", word}};
}

// See Routes::define().
Json answer_schema(const config::Value& shape) {
  if (shape.kind == config::Value::Kind::list)
    return {{"type", "array"}, {"items", answer_schema(shape.children.at(0))}};
  if (shape.kind == config::Value::Kind::map) {
    Json schema{{"type", "object"}, {"additionalProperties", false}};
    for (const config::Value& member : shape.children) {
      if (member.key == "*") {
        schema["additionalProperties"] = answer_schema(member);
        continue;
      }
      schema["required"].push_back(member.key);
      schema["properties"][member.key] = answer_schema(member);
    }
    return schema;
  }
  Json choices = Json::array();
  std::istringstream words(shape.text);
  for (std::string word; words >> word;) {
    if (word != "or") choices.push_back(type_schema(word));
  }
  return choices.size() == 1 ? choices[0] : Json{{"anyOf", choices}};
}

Json content_of(std::string_view type, const Json& schema) {
  return {{std::string(type), {{"schema", schema}}}};
}

std::string operation_id(const Operation& route) {
  std::string id = fmt::format("{}{}", route.method, route.path);
  boost::replace_first(id, "/v1", "");
  std::erase_if(id, [](char letter) { return letter == '{' || letter == '}'; });
  for (char& letter : id)
    letter = std::isalnum(letter) != 0 ? static_cast<char>(std::tolower(letter)) : '_';
  return id;
}

Json operation_of(const Operation& route) {
  config::Shape parameters;
  config::Shape body;
  {
    Fields probe(Input::probe(parameters));
    route.prepare(probe, Input::probe(body));
  }
  Json operation{{"operationId", operation_id(route)}, {"summary", route.summary}};
  for (const config::Shape& each : parameters.members) {
    const bool in_path = route.path.find(fmt::format("{{{}}}", each.key)) != std::string_view::npos;
    Json schema = config::schema_of(each);
    schema.erase("description");
    operation["parameters"].push_back({{"name", each.key},
                                       {"in", in_path ? "path" : "query"},
                                       {"required", each.required},
                                       {"description", each.help},
                                       {"schema", schema}});
  }
  if (body.type != config::Shape::Type::any)
    operation["requestBody"] = {{"required", true},
                                {"content", content_of(json_type, config::schema_of(body))}};

  const bool is_json = route.answer.find('/') == std::string_view::npos;
  const Json content = is_json ? content_of(json_type, type_schema(std::string(route.answer)))
                               : content_of(route.answer, type_schema("string"));
  Json& responses = operation["responses"];
  responses["200"] = {{"description", "Done"}, {"content", content}};
  if (route.creates) responses["201"] = {{"description", "Created"}, {"content", content}};
  if (route.answer == "Outcome")
    responses["202"] = {{"description", "Stored, but the tables are behind"}, {"content", content}};
  responses["default"] = {{"description", "Refused"},
                          {"content", content_of(problem_type, type_schema("Problem"))}};
  return operation;
}

}  // namespace

Json openapi_of(const Routes& routes) {
  Json paths;
  for (const Operation& route : routes.all()) {
    const std::string id = operation_id(route);
    paths[std::string(route.path)][id.substr(0, id.find('_'))] = operation_of(route);
  }
  Json schemas;
  for (const auto& [name, shape] : routes.shapes())
    schemas[name] = answer_schema(config::parse_document(shape));
  return {{"openapi", "3.1.0"},
          {"info", {{"title", "srhead"}, {"version", SRHEAD_VERSION}}},
          {"paths", paths},
          {"components", {{"schemas", schemas}}}};
}

}  // namespace srhead::rest
