#include "control/protocols/bgp/codec/nlri.hpp"

#include <boost/container_hash/hash.hpp>
#include "control/protocols/bgp/families/rules.hpp"

namespace srhead::bgp {

size_t hash_value(const Nlri& nlri) {
  if (nlri.opaque) return boost::hash_range(nlri.opaque->begin(), nlri.opaque->end());
  return hash_value(nlri.prefix) + nlri.qualifier * 0x9E3779B97F4A7C15U;
}

std::string to_string(AddressFamily family, const Nlri& nlri) {
  return rules_of(family).text_of(nlri);
}

RouteList decode_routes(WireReader field, AddressFamily family, bool add_path) {
  const FamilyRules& rules = rules_of(family);
  RouteList list;
  while (!field.empty()) {
    const uint32_t path_id = add_path ? field.u32() : 0;
    rules.read_route(field, family, path_id, list);
  }
  return list;
}

}  // namespace srhead::bgp
