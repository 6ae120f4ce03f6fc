#pragma once

#include <map>

#include "control/management/config/scalars.hpp"
#include "control/management/config/settings.hpp"

// What one section needs to name or to check the things of another.
namespace srhead::config {

inline constexpr std::string_view global_vrf_name = "default";

std::string_view name_of(VrfId vrf, const routing::RoutingConfig& config);
std::optional<VrfId> find_vrf(std::string_view name, const routing::RoutingConfig& config);
std::optional<PortId> find_port(std::string_view name, const routing::RoutingConfig& config);

const Choices<routing::ColorOnly>& color_only_names();

// A name that is safe in a URL, a metric and a kernel interface.
bool read_name(const Input& input, std::string& target, size_t longest);

bool read_value(const Input& input, PortId& target, const Settings& settings);
bool read_value(const Input& input, VrfId& target, const Settings& settings);
bool read_value(const Input& input, routing::RouteColor& target);
bool read_value(const Input& input, bgp::SocketAddress& target);

bool is_own_address(const IpAddress& address, VrfId vrf, const Settings& settings);
void check_next_hop(const Input& input, const IpAddress& via, const std::optional<PortId>& port,
                    VrfId vrf, const Settings& settings);
void check_port_vrf(const Input& input, PortId port, VrfId vrf, const Settings& settings);

// Reports a key that comes a second time, with the line of the first.
template <typename Key>
class Unique {
 public:
  bool add(const Input& input, const Key& key, std::string_view what) {
    if (input.value() == nullptr) return false;
    const auto [first, added] = lines_.emplace(key, input.value()->line);
    if (!added) input.fail("the same {} is already on line {}", what, first->second);
    return added;
  }

 private:
  std::map<Key, uint32_t> lines_;
};

}  // namespace srhead::config
