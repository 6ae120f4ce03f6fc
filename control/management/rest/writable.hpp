#pragma once

#include <map>
#include "control/management/rest/routes.hpp"
#include "control/management/store/overlay.hpp"

namespace srhead::rest {

// A kind of object that REST can write. Single requests, batches and the stored state all go
// through its reader.
struct Writable {
  std::string_view path;
  std::string_view method;  // PUT, which has a DELETE beside it, or PATCH
  std::string_view summary;
  std::string_view delete_summary;
  // There is no body for a DELETE.
  store::Change (*read)(Fields& parameters, const Input* body, const config::Settings& names);
};

using Writables = std::vector<Writable>;

// Also keeps the body's text in the change.
store::Change read_change(const Writable& kind, Fields& parameters, const Input* body,
                          const config::Settings& names);

// The kind that has this path, and the values of the path's parameters.
std::optional<std::pair<const Writable*, config::Value>> find_writable(const Writables& kinds,
                                                                       std::string_view path);

// A body may leave out the keys that its path already gives.
template <typename Read>
auto read_with(const Input& body, const std::map<std::string, std::string>& from_path, Read read) {
  if (body.shape() != nullptr) {
    auto object = read(body);
    for (config::Shape& member : body.shape()->members)
      member.required &= !from_path.contains(std::string(member.key));
    return object;
  }
  if (!body.is_map()) return read(body);
  config::Value whole = *body.value();
  for (const auto& [key, text] : from_path) {
    if (whole.find(key) == nullptr)
      whole.children.push_back({.kind = config::Value::Kind::scalar, .key = key, .text = text});
  }
  return read(body.holding(whole));
}

void expect_as_in_path(const Input& body, std::string_view key, bool same);

// The body of a PATCH that shuts something down or brings it up.
bool read_up(const Input* body);

}  // namespace srhead::rest
