#include "control/management/features/inspect/decisions.hpp"

#include <fmt/ranges.h>

#include "control/management/features/resources.hpp"

namespace srhead::features {
namespace {

std::string listed(const Json& values) {
  std::vector<std::string> words;
  for (const Json& value : values)
    words.push_back(value.is_string() ? value.get<std::string>() : value.dump());
  return fmt::format("{}", fmt::join(words, " "));
}

class Narrator {
 public:
  explicit Narrator(const Context& context) : context_(context), router_(context.parts.router) {}

  Json decisions = Json::array();

  void operator()(const inspect::Admission& admission) {
    if (admission.rule) {
      const Json rule = rule_json(context_.editor.rules().at(*admission.rule), context_);
      add("rule",
          fmt::format("the rule at position {} matches {}", *admission.rule + 1,
                      rest::to_text(rule["match"])),
          {{"position", *admission.rule + 1}, {"rule", rule}});
    } else {
      add("rule", "no rule matches", {{"rule", nullptr}});
    }
    add("class",
        fmt::format("class {}, flow hash {:08x}", raw(admission.forwarding_class), admission.hash),
        {{"class", admission.forwarding_class}, {"hash", admission.hash}});
  }

  void operator()(const inspect::AddressLookup& lookup) {
    if (lookup.steered_by_rule) {
      add("route", "the rule steers the packet, whatever its route", {{"route", nullptr}});
      return;
    }
    const std::string where =
        fmt::format("{} in VRF {}", lookup.address, context_.vrf_name(lookup.vrf));
    bool found = false;
    for (const routing::RouteReport& route : routes_to(lookup.vrf, lookup.address, context_)) {
      const std::string name = fmt::format("{} from {}", route.key.prefix, to_string(route.source));
      add("route",
          route.installed ? fmt::format("{} takes {}: {}", where, name, route.action)
                          : fmt::format("{} is not installed: {}", name, route.why_not_installed),
          {{"route", route_json(route, context_)}});
      if (!route.installed) continue;
      found = true;
      for (const routing::PathReport& path : route.paths) add_colors(path);
    }
    if (!found) add("route", "there is no route to " + where, {{"route", nullptr}});
  }

  void operator()(const inspect::LabelLookup& lookup) {
    add("label", fmt::format("label {} is looked up", lookup.label), {{"label", lookup.label}});
  }

  // The accounts are the list's, its policy's, and then any composite parent's.
  void operator()(const inspect::BranchChoice& choice) {
    const auto accounts = context_.parts.compiler.accounts(choice.counter);
    if (accounts.empty()) return;
    // A walk takes milliseconds with 100,000 policies, where an index would cost them all memory.
    std::vector<std::optional<policy::PolicyKey>> owners(accounts.size());
    for (const auto& [key, each] : router_.policies().all()) {
      const auto account = std::ranges::find(accounts, each.status.account);
      if (account != accounts.end()) owners[account - accounts.begin()] = key;
    }
    for (auto owner = owners.rbegin(); owner != owners.rend(); ++owner) {
      if (*owner) add_policy(**owner, accounts.front());
    }
  }

  void operator()(const NextHop& next_hop) {
    const std::string& port = context_.port_name(next_hop.port);
    add("next-hop", fmt::format("{} on {}", next_hop.address, port),
        {{"next_hop", next_hop.address}, {"port", port}});
  }

  void operator()(inspect::IcmpAnswer) {
    add("icmp", "an ICMP error goes back, as follows", Json::object());
  }

  void operator()(fastpath::DropReason reason) {
    add("drop", fmt::format("{}: {}", to_string(reason), describe(reason)),
        {{"reason", to_string(reason)}});
  }

 private:
  void add(std::string_view step, const std::string& detail, const Json& values) {
    decisions.push_back({{"step", step}, {"detail", detail}});
    decisions.back().update(values);
  }

  void add_colors(const routing::PathReport& path) {
    const routing::Decision& decision = path.decision;
    for (const auto& [key, fault] : decision.passed_over) {
      add("color", fmt::format("not policy {}: {}", key, fault.detail),
          {{"color", key.color}, {"reason", to_string(fault.reason)}});
    }
    if (!decision.policy) return;
    add("color",
        fmt::format("next hop {} with colour {} leads to policy {}", path.next_hop.address,
                    decision.policy->color, *decision.policy),
        {{"color", decision.policy->color}, {"reason", nullptr}});
  }

  void add_policy(const policy::PolicyKey& key, plan::AccountId list_account) {
    const policy::Status* status = router_.policies().find(key);
    const policy::PathStatus* active = status == nullptr ? nullptr : status->active();
    if (active == nullptr) return;
    add("policy", key.to_string(), {{"policy", key_json(key)}});
    const policy::CandidatePath& path = *active->path;
    add("path",
        fmt::format("{} is active, with preference {}{}", path.id, path.preference,
                    path.is_composite() ? "; it is composite" : ""),
        {{"path", path_id_json(path.id)}, {"preference", path.preference}});
    for (const policy::ListStatus& list : active->lists) {
      if (list.account != list_account) continue;
      const Json sids = array_of(list.sids(), sid_json);
      add("list", fmt::format("{}, of weight {}, has the flow", listed(sids), list.weight),
          {{"id", or_null(list.id)}, {"weight", list.weight}, {"sids", sids}});
    }
  }

  const Context& context_;
  const routing::Router& router_;
};

}  // namespace

Json decisions_json(const inspect::Journey& journey, const Context& context) {
  Narrator narrator(context);
  for (const inspect::Step& step : journey.steps) std::visit(narrator, step);
  return std::move(narrator.decisions);
}

}  // namespace srhead::features
