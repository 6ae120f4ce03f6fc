#include "control/routing/topology/area.hpp"

#include "control/base/address.hpp"
#include "control/base/text.hpp"

namespace srhead::topology {

std::string Area::to_string() const {
  constexpr std::array names{"static", "level-1", "level-2", "ospfv2", "ospfv3"};
  std::string text = names[raw(protocol)];
  if (is_ospf()) text += fmt::format(" area {}", IpAddress::from_ipv4(number));
  if (topology != 0) text += fmt::format(" topology {}", topology);
  if (instance != 0) text += fmt::format(" instance {}", instance);
  return text;
}

}  // namespace srhead::topology
