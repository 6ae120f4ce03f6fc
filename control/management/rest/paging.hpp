#pragma once

#include "control/management/rest/routes.hpp"

namespace srhead::rest {

// Repeats `step` until it returns false, which gives Flow::done, or for about a millisecond.
Flow for_a_while(const std::function<bool()>& step);

struct Page {
  size_t limit = 1000;
  std::string cursor;
};

Page read_page(Fields& parameters);
[[noreturn]] void refuse_cursor();

// One place in a collection. It has no items if the filters let nothing through.
struct Stop {
  std::string cursor;
  std::vector<Json> items;
};

// Moves on by one place, until there is none. The collection may change between two calls.
using Walk = std::function<std::optional<Stop>()>;

// {"NAME": [...], "total": ..., "next": ...}, written in slices however much the filters skip.
Response paged(std::string_view name, const Page& page, size_t total, Walk walk);

// For a collection that is small enough to copy. `render` gives null for what the filters skip.
template <typename Item, typename Render>
Response paged(std::string_view name, const Page& page, std::vector<Item> items,
               const Render& render) {
  const auto start = page.cursor.empty() ? size_t{0} : parse_number<size_t>(page.cursor);
  if (!start) refuse_cursor();
  const size_t total = items.size();
  return paged(
      name, page, total,
      Walk([at = *start, items = std::move(items), render]() mutable -> std::optional<Stop> {
        if (at >= items.size()) return std::nullopt;
        Stop stop{std::to_string(at + 1)};
        if (Json item = render(items[at++]); !item.is_null()) stop.items.push_back(std::move(item));
        return stop;
      }));
}

// The shape of such an answer.
std::string page_shape(std::string_view name, std::string_view item);

}  // namespace srhead::rest
