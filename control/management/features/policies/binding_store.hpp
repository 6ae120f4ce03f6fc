#pragma once

#include "control/management/rest/background.hpp"
#include "control/management/store/store.hpp"
#include "control/routing/router.hpp"

namespace srhead::features {

// Stores the dynamic binding SIDs, so that each policy gets the same one after a restart.
class BindingStore {
 public:
  // Gives the router those of the last run.
  BindingStore(store::Store& store, rest::Background& background, routing::Router& router);

  void note(const std::vector<policy::DynamicBinding>& bindings);

  // Calls back once every SID noted so far is stored, or the attempt has failed.
  void when_stored(std::function<void()> next);

  // Stores what an earlier attempt could not, or what has waited for it.
  void flush();
  bool failing() const { return failing_; }

 private:
  void start(std::function<void()> next);

  store::Store& store_;
  rest::Background& background_;
  store::Store::Writes waiting_;
  store::Store::Writes unstored_;  // only the background thread touches it
  size_t under_way_ = 0;
  bool failing_ = false;
};

}  // namespace srhead::features
