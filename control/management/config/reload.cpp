#include "control/management/config/reload.hpp"

#include <algorithm>

namespace srhead::config {

void ReloadRules::objects(const Input& key) {
  if (key.shape() != nullptr) key.shape()->reload = Shape::Reload::live;
}

void ReloadRules::add(const Input& key, Shape::Reload rule, std::string name, Snapshot value) {
  if (key.shape() != nullptr) key.shape()->reload = rule;
  if (name.empty()) name = key.field();
  const auto [entry, is_new] = values_.try_emplace({rule, std::move(name)});
  if (is_new) order_.push_back(entry->first);
  entry->second.push_back(std::move(value));
}

std::vector<std::string> ReloadRules::changed(Shape::Reload rule, const ReloadRules& other) const {
  std::vector<std::string> names;
  // When a list has changed as a whole, its items are not named too.
  const auto note = [&](const Name& name) {
    const std::string list = name.second.substr(0, name.second.find('['));
    if (name.first == rule && std::ranges::count(names, list) == 0) names.push_back(name.second);
  };
  for (const Name& name : order_) {
    const auto theirs = other.values_.find(name);
    if (theirs == other.values_.end() || theirs->second != values_.at(name)) note(name);
  }
  for (const Name& name : other.order_) {
    if (!values_.contains(name)) note(name);
  }
  return names;
}

}  // namespace srhead::config
