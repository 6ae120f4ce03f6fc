
#include "control/management/features/resources.hpp"

namespace srhead::features {
namespace {

Responder list_vrfs(Fields& parameters, const Context& context) {
  return [&context, page = read_page(parameters)](const Reply& reply) {
    reply(paged("vrfs", page, context.names.bgp.vrfs, [](const bgp::VrfConfig& vrf) {
      return Json{{"name", vrf.name},
                  {"rd", vrf.rd},
                  {"import", vrf.import_targets},
                  {"export", vrf.export_targets},
                  {"label", vrf.label},
                  {"sid", or_null(vrf.sid, &bgp::ServiceSid::sid)}};
    }));
  };
}

}  // namespace

void add_vrfs_routes(Routes& routes, Context& context) {
  routes.define("Vrfs", page_shape("vrfs", R"({
    name: string, rd: string, import: [string], export: [string], label: integer,
    sid: string or null})"));
  routes.add(
      {"GET", "/v1/vrfs", "The VRFs, with their labels and SIDs", "Vrfs",
       [&context](Fields& parameters, const Input&) { return list_vrfs(parameters, context); }});
}

}  // namespace srhead::features
