#include "control/management/config/schema.hpp"

#include <nlohmann/json.hpp>
#include "control/base/text.hpp"
#include "control/management/config/problems.hpp"

namespace srhead::config {
namespace {

Json map_schema(const Shape& shape) {
  Json schema{{"type", "object"}, {"additionalProperties", false}};
  for (const Shape& member : shape.members) {
    if (member.required) schema["required"].push_back(member.key);
  }
  for (const Shape& member : shape.members)
    schema["properties"][std::string(member.key)] = schema_of(member);
  return schema;
}

Json scalar_schema(const Shape& shape) {
  if (!shape.choices.empty()) return {{"enum", shape.choices}};
  switch (shape.type) {
    case Shape::Type::boolean: return {{"type", "boolean"}};
    case Shape::Type::integer:
      return {{"type", "integer"}, {"minimum", shape.range.first}, {"maximum", shape.range.last}};
    case Shape::Type::string: return {{"type", "string"}};
    case Shape::Type::integer_or_string: return {{"type", Json::array({"integer", "string"})}};
    default: return Json::object();
  }
}

Json either(Json first, Json second) {
  return {{"anyOf", Json::array({std::move(first), std::move(second)})}};
}

Json bare_schema(const Shape& shape) {
  if (shape.type == Shape::Type::map) return map_schema(shape);
  if (shape.type != Shape::Type::list)
    return shape.members.empty() ? scalar_schema(shape)
                                 : either(scalar_schema(shape), map_schema(shape));
  const Shape& item = shape.item.front();
  Json list{{"type", "array"}, {"items", bare_schema(item)}};
  return item.type == Shape::Type::map ? list : either(list, scalar_schema(item));
}

Json scalar_json(const Value& value) {
  if (value.quoted) return value.text;
  if (value.text == "true" || value.text == "false") return value.text == "true";
  const auto number = parse_number<uint64_t>(value.text);
  return number && std::to_string(*number) == value.text ? Json(*number) : Json(value.text);
}

}  // namespace

Json schema_of(const Shape& shape) {
  Json schema = Json::object();
  if (!shape.help.empty()) schema["description"] = shape.help;
  schema.update(bare_schema(shape));
  return schema;
}

Json json_of(const Value& value) {
  if (value.kind == Value::Kind::null) return nullptr;
  if (value.kind == Value::Kind::scalar) return scalar_json(value);
  Json json = value.kind == Value::Kind::list ? Json::array() : Json::object();
  for (const Value& child : value.children) {
    if (json.is_array()) {
      json.push_back(json_of(child));
    } else if (!json.emplace(child.key, json_of(child)).second) {
      throw Invalid({{child.line, escaped(child.key), "is set twice"}});
    }
  }
  return json;
}

}  // namespace srhead::config
