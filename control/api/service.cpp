#include "control/api/service.hpp"

#include "control/api/background.hpp"
#include "control/api/resources/resources.hpp"

namespace srhead::api {
namespace {

constexpr std::array resources{add_status, add_policies, add_peers, add_ports, add_routes};

settings::Settings names_in(const settings::Settings& settings) {
  return {
      .routing = {.node = settings.routing.node, .vrfs = settings.routing.vrfs},
      .bgp = {
          .router_id = settings.bgp.router_id, .asn = settings.bgp.asn, .vrfs = settings.bgp.vrfs}};
}

void act(const Action& action, const Reply& reply) {
  try {
    action(reply);
  } catch (const std::exception&) {
    reply(problem(std::current_exception()));
  }
}

}  // namespace

struct Service::State {
  State(boost::asio::io_context& loop, const Paths& paths, const settings::Settings& settings,
        Parts parts)
      : context{loop, std::move(parts), names_in(settings)},
        background(loop),
        server(loop, paths.socket, [this](Request request, Reply reply) {
          serve(std::move(request), std::move(reply));
        }) {
    for (const auto add : resources) add(routes, context);
  }

  Action prepare(const Request& request) const {
    try {
      return routes.prepare(request);
    } catch (const std::exception&) {
      return [refusal = problem(std::current_exception())](const Reply& reply) { reply(refusal); };
    }
  }

  void serve(Request request, Reply reply) {
    if (request.body.empty()) {
      act(prepare(request), reply);
      return;
    }
    background.run([this, request = std::move(request), reply = std::move(reply)]() mutable {
      return [action = prepare(request), reply = std::move(reply)] { act(action, reply); };
    });
  }

  Context context;
  Routes routes;
  Background background;
  HttpServer server;
};

Service::Service(boost::asio::io_context& loop, const Paths& paths, settings::Settings settings,
                 Parts parts)
    : state_(std::make_unique<State>(loop, paths, settings, std::move(parts))) {}

Service::~Service() = default;

void Service::observe(const routing::Pass& pass) {
  for (const plan::AccountId account : pass.delta.closed_accounts)
    state_->context.counters.forget(account);
}

}  // namespace srhead::api
