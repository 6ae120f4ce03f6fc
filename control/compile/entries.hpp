#pragma once

#include <map>
#include <span>

#include "control/compile/slots.hpp"
#include "control/plan/delta.hpp"
#include "fastpath/tables/action.hpp"
#include "fastpath/tables/prefix_table.hpp"

namespace srhead::compile {

// Writes the routes and labels.
class Entries {
 public:
  Entries(fastpath::Tables& tables, Slots& slots) : tables_(tables), slots_(slots) {}

  void apply(std::span<const plan::RouteChange> changes);
  void apply(std::span<const plan::LabelChange> changes);

 private:
  void set_route(const plan::RouteChange& change);

  fastpath::Cell leaf(const plan::Forward& forward);
  fastpath::Cell leaf(const plan::Receive& receive);
  fastpath::Cell leaf(const plan::Attached& attached);
  fastpath::Cell leaf(const plan::LocalSid& sid);
  fastpath::Cell leaf(plan::Refusal refusal);
  fastpath::Cell leaf(const plan::PopTo& pop);
  fastpath::Cell leaf(const plan::SwitchTo& keep);
  fastpath::Cell leaf(const plan::Terminate& terminate);

  template <typename Variant>
  fastpath::Cell leaf_or_none(const std::optional<Variant>& action);
  fastpath::Cell store(fastpath::Action action, std::span<const plan::Steer> paths = {});
  void retire(fastpath::Cell leaf);

  fastpath::Tables& tables_;
  Slots& slots_;
  std::map<std::pair<VrfId, Family>, fastpath::PrefixTable> prefix_tables_;
};

}  // namespace srhead::compile
