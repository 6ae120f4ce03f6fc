#pragma once

#include <optional>

#include "control/base/sid.hpp"
#include "control/base/text.hpp"
#include "control/management/config/json.hpp"
#include "control/management/rest/http.hpp"

namespace srhead {

// Addresses, prefixes and the like become strings.
template <HasText T>
void to_json(nlohmann::ordered_json& json, const T& value) {
  json = value.to_string();
}

}  // namespace srhead

namespace srhead::rest {

inline constexpr std::string_view json_type = "application/json";

// Plain ASCII, whatever bytes the strings hold.
inline std::string to_text(const Json& json) {
  return json.dump(-1, ' ', true, Json::error_handler_t::replace);
}

inline Response json_response(const Json& json, unsigned status = 200) {
  return {status, json_type, to_text(json) + '\n'};
}

// A label is a number, and an SRv6 SID a string.
inline Json sid_json(const Sid& sid) {
  return std::visit([](const auto& value) { return Json(value); }, sid);
}

inline Json text_or_null(std::string_view text) { return text.empty() ? Json() : Json(text); }

template <typename T, typename Render = std::identity>
Json or_null(const std::optional<T>& value, Render render = {}) {
  return value ? Json(std::invoke(render, *value)) : Json();
}

template <typename Items, typename Render>
Json array_of(const Items& items, Render render) {
  Json array = Json::array();
  for (const auto& item : items) array.push_back(std::invoke(render, item));
  return array;
}

}  // namespace srhead::rest
