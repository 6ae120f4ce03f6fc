
#include "control/management/features/context.hpp"
#include "control/management/features/table.hpp"

namespace srhead::features {
namespace {

config::Settings names_in(const config::Settings& settings) {
  return {
      .routing = {.node = settings.routing.node, .vrfs = settings.routing.vrfs},
      .bgp = {
          .router_id = settings.bgp.router_id, .asn = settings.bgp.asn, .vrfs = settings.bgp.vrfs}};
}

}  // namespace

Context::Context(boost::asio::io_context& event_loop, const Paths& paths, config::Settings file,
                 Parts running)
    : loop(event_loop),
      parts(std::move(running)),
      names(names_in(file)),
      editor(loop, paths, std::move(file), names, parts, events) {}

const rest::Writables& writables() {
  static const rest::Writables kinds = [] {
    rest::Writables all;
    for (const auto add : writable_adders) add(all);
    return all;
  }();
  return kinds;
}

}  // namespace srhead::features
