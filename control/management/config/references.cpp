#include "control/management/config/references.hpp"

#include <algorithm>

namespace srhead::config {
namespace {

template <typename Named>
void report_unknown_name(const Input& input, std::string_view name, std::string_view what,
                         const std::vector<Named>& known) {
  std::vector<std::string_view> names;
  names.reserve(known.size());
  for (const Named& each : known) names.push_back(each.name);
  const std::string hint = names.empty() ? ""
                                         : fmt::format("; the nearest is {}",
                                                       excerpt(nearest(name.substr(0, 64), names)));
  input.fail("no {} is named {}{}", what, excerpt(name), hint);
}

}  // namespace

const Choices<routing::ColorOnly>& color_only_names() {
  using enum routing::ColorOnly;
  static const Choices<routing::ColorOnly> names{
      {"specific", specific}, {"null-endpoint", null_endpoint}, {"any-endpoint", any_endpoint}};
  return names;
}

std::string_view name_of(VrfId vrf, const routing::RoutingConfig& config) {
  return vrf == global_vrf ? global_vrf_name : config.vrfs.at(raw(vrf) - 1).name;
}

std::optional<VrfId> find_vrf(std::string_view name, const routing::RoutingConfig& config) {
  if (name == global_vrf_name) return global_vrf;
  const auto found = std::ranges::find(config.vrfs, name, &routing::Vrf::name);
  if (found == config.vrfs.end()) return std::nullopt;
  return static_cast<VrfId>(found - config.vrfs.begin() + 1);
}

std::optional<PortId> find_port(std::string_view name, const routing::RoutingConfig& config) {
  const auto found = std::ranges::find(config.node.ports, name, &plan::Port::name);
  if (found == config.node.ports.end()) return std::nullopt;
  return static_cast<PortId>(found - config.node.ports.begin());
}

bool read_name(const Input& input, std::string& target, size_t longest) {
  const auto word = read_word(input);
  if (!word) return false;
  target = *word;
  const auto allowed = [](unsigned char letter) {
    return std::isalnum(letter) != 0 || letter == '_' || letter == '.' || letter == '-';
  };
  if (!word->empty() && word->size() <= longest && !word->starts_with('.') &&
      std::ranges::all_of(*word, allowed))
    return true;
  input.fail("{} is not a name of 1 to {} letters, digits, '_', '-' and, after the first, '.'",
             excerpt(*word), longest);
  return false;
}

bool read_value(const Input& input, PortId& target, const Settings& settings) {
  const auto name = read_word(input);
  if (!name) return false;
  const auto port = find_port(*name, settings.routing);
  if (!port) report_unknown_name(input, *name, "port", settings.routing.node.ports);
  target = port.value_or(target);
  return port.has_value();
}

bool read_value(const Input& input, VrfId& target, const Settings& settings) {
  const auto name = read_word(input);
  if (!name) return false;
  const auto vrf = find_vrf(*name, settings.routing);
  if (!vrf) report_unknown_name(input, *name, "VRF", settings.routing.vrfs);
  target = vrf.value_or(target);
  return vrf.has_value();
}

bool read_value(const Input& input, routing::RouteColor& target) {
  const bool short_form = !input.is_map() && input.read(target.color);
  if (!input.has_long_form()) return short_form;
  Fields fields(input);
  fields
      .optional("color_only",
                "Which other endpoints may stand in for the next hop. Default: specific.")
      .read(target.color_only, color_only_names());
  return fields.required("color", "The colour.").read(target.color);
}

bool read_value(const Input& input, bgp::SocketAddress& target) {
  return read_parsed(input, target,
                     "an address and port such as 192.0.2.1:179 or [2001:db8::1]:179");
}

bool is_own_address(const IpAddress& address, VrfId vrf, const Settings& settings) {
  const plan::LocalNode& node = settings.routing.node;
  if (address.is_link_local()) return false;
  if (vrf == global_vrf && address == node.router_id) return true;
  return std::ranges::any_of(node.ports, [&](const plan::Port& port) {
    return port.vrf == vrf &&
           std::ranges::count(port.addresses, address, &InterfaceAddress::address) != 0;
  });
}

void check_next_hop(const Input& input, const IpAddress& via, const std::optional<PortId>& port,
                    VrfId vrf, const Settings& settings) {
  if (via.is_multicast()) {
    input.fail("{} is a multicast address", via);
  } else if (via.is_ipv6() && via.is_link_local() && !port) {
    input.fail("{} is link-local, so it needs a port", via);
  } else if (!via.is_unspecified() && is_own_address(via, vrf, settings)) {
    input.fail("{} is an address of this router", via);
  }
}

void check_port_vrf(const Input& input, PortId port, VrfId vrf, const Settings& settings) {
  const VrfId actual = settings.routing.node.ports.at(raw(port)).vrf;
  if (actual == vrf) return;
  input.fail("this port is in VRF {}, not in {}", excerpt(name_of(actual, settings.routing)),
             excerpt(name_of(vrf, settings.routing)));
}

}  // namespace srhead::config
