#pragma once

#include <boost/unordered/unordered_flat_map.hpp>
#include <map>
#include <vector>

#include "control/routing/rib/journal.hpp"

namespace srhead::routing {

// Incoming labels. A binding SID hides the configured range that it lies in.
class LabelTable {
 public:
  using Actions = std::map<Label, plan::LabelAction>;

  void set_configured(Actions actions);
  void bind(Label label, plan::SlotId slot);
  void unbind(Label label);

  void flush(Journal& journal);

 private:
  Actions configured_;
  boost::unordered_flat_map<Label, plan::SlotId> bound_;
  std::vector<Label> dirty_;
};

}  // namespace srhead::routing
