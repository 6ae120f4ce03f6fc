#include <random>

#include "tests/control/routing/fixture.hpp"

namespace srhead::routing {
namespace {

// Each input has a name. A later step with the same name replaces it.
struct Step {
  std::string name;
  std::function<void(Router&)> apply;
  std::function<void(Router&)> undo;
};

class RandomSteps {
 public:
  explicit RandomSteps(unsigned seed) : random_(seed) {}

  unsigned below(unsigned bound) { return static_cast<unsigned>(random_() % bound); }

  Step next() {
    const unsigned kind = below(10);
    if (kind < 5) return path();
    if (kind < 8) return route();
    return kind == 8 ? neighbor() : link();
  }

 private:
  template <typename T>
  T one_of(std::initializer_list<T> choices) {
    return choices.begin()[below(static_cast<unsigned>(choices.size()))];
  }

  Step path() {
    const auto policy =
        key(1 + below(4), one_of({"192.0.2.4", "192.0.2.4", "0.0.0.0", "10.1.0.1"}));
    policy::CandidatePath path{.id = policy::from_bgp(1 + below(2)),
                               .preference = 100 * below(2),
                               .drop_upon_invalid = below(6) == 0};
    const bool composite = below(4) == 0;
    for (unsigned count = 1 + below(2); count > 0; --count) {
      if (composite) {
        path.constituents.push_back(
            constituent(1 + below(4), 1 + below(3), one_of<std::optional<uint8_t>>({{}, 0, 5})));
      } else {
        path.segment_lists.push_back(
            one_of({labels({16002, 100 + below(50)}, 2), labels({16005}), labels({3}),
                    labels({16999}), sids({"fc00:0:3::1"}), sids({"fc00:0:9::1"})}));
      }
    }
    const auto made = policy::shared(path);
    return {fmt::format("{} {}", policy, path.id),
            [=](Router& router) { router.set_path(policy, made); },
            [=](Router& router) { router.remove_path(policy, made->id); }};
  }

  Step route() {
    const Prefix prefix =
        cidr(one_of({"10.0.0.0/8", "10.1.0.0/16", "10.2.0.0/16", "192.0.2.4/32", "fc00:0:9::/48"}));
    RecursiveNextHop next_hop{
        ip(one_of({"192.0.2.4", "10.1.0.1", "10.2.0.1", "203.0.113.130", "203.0.113.7"}))};
    for (unsigned count = below(3); count > 0; --count) {
      next_hop.colors.push_back({Color{1 + below(4)}, static_cast<ColorOnly>(below(3))});
    }
    std::optional<Sid> service;
    if (below(3) == 0) {
      next_hop.service = Dataplane::mpls;
      service = Label{30000 + below(3)};
    }
    const RouteSource source = one_of({RouteSource::kernel, RouteSource::bgp});
    const auto apply = [=](Router& router) {
      const RoutePath path{router.acquire(next_hop), service};
      router.set_route(global_vrf, prefix, source, {&path, 1});
      router.release(path.next_hop);
    };
    return {fmt::format("{} {}", prefix, to_string(source)), apply,
            [=](Router& router) { router.set_route(global_vrf, prefix, source, {}); }};
  }

  static Step neighbor() {
    const NextHop next_hop{east, ip("203.0.113.7")};
    return {"neighbor",
            [=](Router& router) { router.set_neighbor(next_hop, mac("02:00:00:00:00:07")); },
            [=](Router& router) { router.set_neighbor(next_hop, {}); }};
  }

  Step link() {
    const PortId port = one_of({east, west});
    return {fmt::format("port {}", raw(port)),
            [=](Router& router) { router.set_link(port, false); },
            [=](Router& router) { router.set_link(port, true); }};
  }

  std::mt19937 random_;
};

std::string everything(const Headend& headend) {
  std::string text;
  for (const char* address :
       {"10.0.0.1", "10.1.0.1", "10.2.0.1", "192.0.2.4", "203.0.113.7", "fc00:0:9::1"}) {
    text += fmt::format("{}: {} / {}\n", address, headend.to(address), headend.to(address, 5));
  }
  for (const auto& [name, each] : headend.router.policies().all()) {
    text += fmt::format("{} {}\n", name, to_string(each.status.state));
    for (const auto& path : each.status.paths)
      text += path.fault ? path.fault->detail + "\n" : "in use\n";
  }
  return text;
}

TEST(Order, AnyHistoryEndsWhereAFreshStartWithTheSameInputsDoesAndLeavesNothingBehind) {
  for (unsigned seed = 1; seed <= 30; ++seed) {
    SCOPED_TRACE(seed);
    RandomSteps steps(seed);
    Headend lived;
    const size_t objects_at_start = lived.installed.objects();
    std::map<std::string, Step> inputs;
    for (int count = 1; count <= 120; ++count) {
      const Step step = steps.next();
      if (steps.below(3) == 0) {
        step.undo(lived.router);
        inputs.erase(step.name);
      } else {
        step.apply(lived.router);
        inputs.insert_or_assign(step.name, step);
      }
      if (steps.below(2) == 0) lived.installed.apply(lived.router.reconcile().delta);
      if (count % 15 != 0) continue;
      lived.settle();
      Headend fresh;
      for (const auto& [name, input] : inputs) input.apply(fresh.router);
      fresh.settle();
      ASSERT_EQ(everything(lived), everything(fresh));
    }
    for (const auto& [name, input] : inputs) input.undo(lived.router);
    lived.settle();
    EXPECT_EQ(lived.installed.objects(), objects_at_start);
  }
}

}  // namespace
}  // namespace srhead::routing
