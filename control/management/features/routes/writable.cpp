#include <memory>
#include <string>

#include "control/management/features/resources.hpp"
#include "control/management/rest/writable.hpp"

namespace srhead::features {
namespace {

store::Change read_route_change(Fields& parameters, const Input* body, const Settings& names) {
  std::string vrf;
  InterfaceAddress start;
  config::read_name(parameters.required("vrf", "The VRF; the global table is 'default'."), vrf, 64);
  const Input address = parameters.required("address", "The prefix's address.");
  const uint8_t longest = address.read(start.address) ? address_bits(start.address.family())
                                                      : address_bits(Family::ipv6);
  if (parameters.required("length", "The prefix's length.").read(start.length, 0U, longest) &&
      start.subnet().address() != start.address) {
    address.fail("{} has bits set after its length; its prefix is {}", start, start.subnet());
  }
  const Prefix prefix = start.subnet();
  store::Change change{store::route_path(vrf, prefix)};
  if (body == nullptr) return change;
  const auto route = rest::read_with(*body, {{"vrf", vrf}, {"prefix", prefix.to_string()}},
                                     [&](const Input& whole) { return read_route(whole, names); });
  rest::expect_as_in_path(*body, "prefix", route.prefix == prefix);
  rest::expect_as_in_path(*body, "vrf", config::name_of(route.vrf, names.routing) == vrf);
  change.object = std::make_shared<store::Object>(route);
  return change;
}

}  // namespace

void add_routes_writables(rest::Writables& kinds) {
  kinds.push_back({"/v1/routes/{vrf}/{address}/{length}", "PUT", "Add or replace a static route",
                   "Remove a static route", read_route_change});
}

}  // namespace srhead::features
