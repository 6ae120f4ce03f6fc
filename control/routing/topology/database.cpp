#include "control/routing/topology/database.hpp"

#include <fmt/format.h>

namespace srhead::topology {

void Database::set_element(const std::string& key, std::optional<Element> element) {
  if (!element) {
    changed_ |= elements_.erase(key) > 0;
    return;
  }
  auto& stored = elements_[key];
  if (stored && *stored == *element) return;
  stored = std::make_shared<const Element>(std::move(*element));
  changed_ = true;
}

void Database::set_configured(const std::vector<Element>& elements) {
  for (size_t i = 0; i < std::max(configured_, elements.size()); ++i) {
    set_element(fmt::format("static:{:08}", i),
                i < elements.size() ? std::optional(elements[i]) : std::nullopt);
  }
  configured_ = elements.size();
}

}  // namespace srhead::topology
