#include "control/management/service.hpp"

#include <spdlog/spdlog.h>

#include <boost/asio/io_context.hpp>
#include <boost/asio/steady_timer.hpp>

#include "control/management/features/resources.hpp"

namespace srhead::management {
namespace {

constexpr std::chrono::milliseconds tick{250};
constexpr unsigned ticks_between_flushes = 8;
// Long enough for every controller to have announced its policies again.
constexpr unsigned ticks_to_claim_sids = std::chrono::minutes(10) / tick;

rest::Responder prepare_or_refuse(const rest::Routes& routes, const rest::Request& request) {
  try {
    return routes.prepare(request);
  } catch (const std::exception&) {
    return [refusal = rest::problem(std::current_exception())](const rest::Reply& reply) {
      reply(refusal);
    };
  }
}

void act(const rest::Responder& action, const rest::Reply& reply) {
  try {
    action(reply);
  } catch (const std::exception&) {
    reply(rest::problem(std::current_exception()));
  }
}

}  // namespace

struct Service::State {
  State(boost::asio::io_context& loop, const features::Paths& paths, config::Settings settings,
        features::Parts parts)
      : context(loop, paths, std::move(settings), std::move(parts)),
        server(loop, paths.socket,
               [this](rest::Request request, rest::Reply reply) {
                 serve(std::move(request), std::move(reply));
               }),
        timer(loop) {
    for (const auto add : features::route_adders) add(routes, context);
    if (const auto& address = context.editor.metrics().listen) {
      features::add_prometheus_routes(public_routes, context);
      metrics_server.emplace(loop, *address,
                             [this](const rest::Request& request, const rest::Reply& reply) {
                               act(prepare_or_refuse(public_routes, request), reply);
                             });
    }
    context.parts.speaker.on_peer_change([this](const bgp::PeerStatus& peer) { note(peer); });
    await_tick(1);
  }
  State(const State&) = delete;
  State& operator=(const State&) = delete;
  ~State() { context.parts.speaker.on_peer_change({}); }

  void note(const bgp::PeerStatus& peer) {
    const bool up = peer.state == bgp::SessionState::established;
    context.events.add("peer", {{"address", peer.address},
                                {"vrf", context.vrf_name(peer.vrf)},
                                {"state", up ? "up" : "down"},
                                {"cause", up ? Json() : rest::text_or_null(peer.last_error)}});
  }

  void serve(rest::Request request, rest::Reply reply) {
    if (request.body.empty()) {
      act(prepare_or_refuse(routes, request), reply);
      return;
    }
    context.editor.background().run(
        [this, request = std::move(request), reply = std::move(reply)]() mutable {
          return [action = prepare_or_refuse(routes, request), reply = std::move(reply)] {
            act(action, reply);
          };
        });
  }

  void await_tick(uint64_t count) {
    timer.expires_after(tick);
    timer.async_wait([this, count](boost::system::error_code error) {
      if (error) return;
      context.events.watch_ports(context.parts);
      if (count % ticks_between_flushes == 0) {
        context.editor.bindings().flush();
        spdlog::default_logger()->flush();
      }
      if (count == ticks_to_claim_sids) context.parts.router.release_unclaimed_binding_sids();
      await_tick(count + 1);
    });
  }

  rest::Routes routes;  // before the context, whose background thread reads them
  rest::Routes public_routes;
  features::Context context;
  rest::HttpServer server;
  std::optional<rest::HttpServer> metrics_server;
  boost::asio::steady_timer timer;
};

Service::Service(boost::asio::io_context& loop, const features::Paths& paths,
                 config::Settings settings, features::Parts parts)
    : state_(std::make_unique<State>(loop, paths, std::move(settings), std::move(parts))) {}

Service::~Service() = default;

void Service::observe(const routing::Pass& pass) {
  features::Context& context = state_->context;
  for (const plan::AccountId account : pass.delta.closed_accounts) context.counters.forget(account);
  for (const policy::Event& event : pass.events) context.events.add(event);
  context.editor.observe(pass);
}

void Service::converged(std::chrono::nanoseconds after) {
  ++state_->context.convergences;
  state_->context.time_converging += after;
}

void Service::reload() {
  state_->context.editor.reload(false, [](const rest::Response&) {});
}

}  // namespace srhead::management
