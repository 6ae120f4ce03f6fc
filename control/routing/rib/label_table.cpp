#include "control/routing/rib/label_table.hpp"

#include <utility>

#include "control/base/sorting.hpp"

namespace srhead::routing {

void LabelTable::set_configured(Actions actions) {
  for (const auto& [label, action] : configured_) dirty_.push_back(label);
  for (const auto& [label, action] : actions) dirty_.push_back(label);
  configured_ = std::move(actions);
}

void LabelTable::bind(Label label, plan::SlotId slot) {
  if (std::exchange(bound_[label], slot) != slot) dirty_.push_back(label);
}

void LabelTable::unbind(Label label) {
  if (bound_.erase(label) > 0) dirty_.push_back(label);
}

void LabelTable::flush(Journal& journal) {
  sort_and_deduplicate(dirty_);
  for (const Label label : std::exchange(dirty_, {})) {
    plan::LabelChange change{label};
    if (const auto bound = bound_.find(label); bound != bound_.end()) {
      change.action = plan::PopTo{bound->second};
    } else if (const auto configured = configured_.find(label); configured != configured_.end()) {
      change.action = configured->second;
    }
    journal.delta().labels.push_back(change);
  }
}

}  // namespace srhead::routing
