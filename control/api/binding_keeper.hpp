#pragma once

#include "control/api/background.hpp"
#include "control/routing/router.hpp"
#include "control/settings/store.hpp"

namespace srhead::api {

// Stores the dynamic binding SIDs, so that each policy gets the same one after a restart.
class BindingKeeper {
 public:
  // Gives the router those of the last run.
  BindingKeeper(settings::Store& store, Background& background, routing::Router& router);

  void note(const std::vector<policy::DynamicBinding>& bindings);

  // Calls back once every SID noted so far is stored, or the attempt has failed.
  void when_stored(std::function<void()> next);

  // Stores what an earlier attempt could not, or what has waited for it.
  void flush();
  bool failing() const { return failing_; }

 private:
  void start(std::function<void()> next);

  settings::Store& store_;
  Background& background_;
  settings::Store::Writes waiting_;
  settings::Store::Writes unstored_;  // only the background thread touches it
  size_t under_way_ = 0;
  bool failing_ = false;
};

}  // namespace srhead::api
