#include "control/management/rest/paging.hpp"

#include <chrono>

namespace srhead::rest {
namespace {

struct PageWriter {
  Flow operator()(std::string& out) {
    bool has_next = false;
    const Flow flow = for_a_while([&] {
      std::optional<Stop> stop = walk();
      if (!stop || stop->items.empty()) return stop.has_value();
      has_next = written >= limit;
      if (has_next) return false;
      for (const Json& item : stop->items) {
        if (written++ != 0) out += ',';
        out += to_text(item);
      }
      cursor = std::move(stop->cursor);
      return true;
    });
    if (flow == Flow::done)
      out += fmt::format("],\"total\":{},\"next\":{}}}\n", total,
                         to_text(has_next ? Json(cursor) : Json()));
    return flow;
  }

  Walk walk;
  size_t limit = 0;
  size_t total = 0;
  size_t written = 0;
  std::string cursor;
};

}  // namespace

Flow for_a_while(const std::function<bool()>& step) {
  const auto end = std::chrono::steady_clock::now() + std::chrono::milliseconds(1);
  while (step()) {
    if (std::chrono::steady_clock::now() >= end) return Flow::more;
  }
  return Flow::done;
}

Page read_page(Fields& parameters) {
  Page page;
  parameters.optional("limit", "The most items on the page. Default: 1000.")
      .read(page.limit, 1U, 1'000'000U);
  parameters.optional("cursor", "The `next` of the page before.").read(page.cursor);
  return page;
}

void refuse_cursor() {
  throw config::Invalid({{0, "cursor", "is not the `next` of a page of this collection"}});
}

Response paged(std::string_view name, const Page& page, size_t total, Walk walk) {
  return {200, json_type, fmt::format("{{\"{}\":[", name),
          PageWriter{std::move(walk), page.limit, total}};
}

std::string page_shape(std::string_view name, std::string_view item) {
  return fmt::format("{{{}: [{}], total: integer, next: string or null}}", name, item);
}

}  // namespace srhead::rest
