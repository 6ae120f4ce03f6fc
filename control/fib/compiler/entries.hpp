#pragma once

#include <map>
#include <span>

#include "control/fib/compiler/slots.hpp"
#include "control/fib/plan/delta.hpp"
#include "fastpath/tables/action.hpp"
#include "fastpath/tables/prefix_table.hpp"

namespace srhead::compiler {

// Additions from long to short and then removals from short to long, so that no address falls for a
// moment to a route that it has neither before nor after.
std::vector<const plan::RouteChange*> in_safe_order(std::span<const plan::RouteChange> changes);

// Writes the routes and labels.
class Entries {
 public:
  Entries(fastpath::Tables& tables, Slots& slots) : tables_(tables), slots_(slots) {}

  void set(const plan::RouteChange& change);
  void set(const plan::LabelChange& change);

  // Says that these will soon be set.
  void prefetch(std::span<const plan::RouteChange* const> changes) const;

  // The slots of the entry that the change would replace. Nothing if there is no such entry.
  std::optional<Offsets> installed_slots(const plan::RouteChange& change) const;
  std::optional<Offsets> installed_slots(const plan::LabelChange& change) const;

 private:
  std::optional<Offsets> slots_of(fastpath::Cell leaf) const;

  fastpath::Cell leaf(const plan::Forward& forward);
  fastpath::Cell vpn_leaf(const plan::RouteChange& change);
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

}  // namespace srhead::compiler
