#include "control/management/rest/writable.hpp"

#include <algorithm>
#include <array>

#include "control/management/config/schema.hpp"

namespace srhead::rest {
namespace {

// The work or memory for these lists grows with the square of their length, or with the length of
// another. One request could so hold up the daemon, and then each start. What is already stored,
// and the file, are not held to this, since they must go on loading.
constexpr auto longest_lists = std::to_array<std::pair<std::string_view, size_t>>({
    {"colors", 64},
    {"binding_sid", 256},
    {"address", 64},
    {"addresses", 64},
    {"index", 256},
    {"sids", 256},
});

bool has_short_lists(const Input& input) {
  const config::Value& value = *input.value();
  const auto is_nested = [](const config::Value& each) { return !each.children.empty(); };
  if (std::ranges::none_of(value.children, is_nested)) return true;
  if (!input.is_map()) return std::ranges::all_of(input.items(), has_short_lists);
  for (const auto& [key, most] : longest_lists) {
    const config::Value* list = value.find(key);
    if (list == nullptr || list->children.size() <= most) continue;
    input.peek(key).fail("has {} items, and a request may give {}", list->children.size(), most);
    return false;
  }
  return std::ranges::all_of(value.children, [&](const config::Value& member) {
    const Input inner = input.peek(member.key);
    return !inner || has_short_lists(inner);
  });
}

}  // namespace

store::Change read_change(const Writable& kind, Fields& parameters, const Input* body,
                          const config::Settings& names) {
  bool readable = body == nullptr || body->has_long_form();
  if (!readable) body->fail("the body must be a map of keys and values");
  if (body != nullptr && body->is_map()) readable = has_short_lists(*body);
  store::Change change = kind.read(parameters, readable ? body : nullptr, names);
  if (body != nullptr && body->is_map() && body->problem_count() == 0)
    change.text = to_text(config::json_of(*body->value()));
  return change;
}

std::optional<std::pair<const Writable*, config::Value>> find_writable(const Writables& kinds,
                                                                       std::string_view path) {
  for (const Writable& kind : kinds) {
    if (auto parameters = match_path(kind.path, path))
      return std::pair(&kind, std::move(*parameters));
  }
  return std::nullopt;
}

void expect_as_in_path(const Input& body, std::string_view key, bool same) {
  if (!same && body.problem_count() == 0) body.peek(key).fail("differs from the one in the path");
}

bool read_up(const Input* body) {
  bool up = true;
  if (body != nullptr) Fields(*body).required("up", "The administrative state.").read(up);
  return up;
}

}  // namespace srhead::rest
