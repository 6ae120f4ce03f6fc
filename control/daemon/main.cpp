#include <spdlog/spdlog.h>
#include <sys/resource.h>

#include <boost/asio/post.hpp>
#include <boost/asio/signal_set.hpp>
#include <csignal>

#include "control/daemon/arguments.hpp"
#include "control/daemon/privileges.hpp"
#include "control/daemon/publisher.hpp"
#include "control/daemon/supervisor.hpp"
#include "control/daemon/topology_gate.hpp"
#include "control/management/features/sections.hpp"
#include "control/management/service.hpp"
#include "control/protocols/bfd/service.hpp"
#include "control/protocols/kernel/host.hpp"
#include "control/protocols/kernel/ports.hpp"
#include "fastpath/punt/host_channel.hpp"

namespace srhead::daemon {
namespace {

// Workers read the tables, so they must stop before anything else is taken apart.
class RunningWorkers {
 public:
  RunningWorkers(fastpath::Engine& engine, fastpath::Tables& tables) : engine_(engine) {
    engine.start(tables);
  }
  RunningWorkers(const RunningWorkers&) = delete;
  RunningWorkers& operator=(const RunningWorkers&) = delete;
  ~RunningWorkers() { engine_.stop(); }

 private:
  fastpath::Engine& engine_;
};

std::vector<NextHop> bfd_neighbors(const bfd::BfdService& liveness) {
  std::vector<NextHop> neighbors;
  for (const auto& session : liveness.neighbors()) neighbors.push_back(session.next_hop);
  return neighbors;
}

// A subnet stays in the routing table while its port has a backup, so no change names it.
void tell_of_own_routes(const routing::Pass& pass, const routing::RoutingConfig& config,
                        bgp::Speaker& speaker) {
  for (const plan::RouteChange& change : pass.delta.routes)
    speaker.own_route_changed({change.vrf, change.prefix});
  for (const routing::LinkBackup& backup : config.protection.links) {
    const plan::Port& port = config.node.ports[raw(backup.port)];
    for (const InterfaceAddress& own : port.addresses)
      speaker.own_route_changed({port.vrf, own.subnet()});
  }
}

// What a peer on a data port is told needs the relay and the workers, so they run on until it has
// arrived. A peer that has gone silent holds up the stop for only so long.
void take_leave(boost::asio::io_context& loop, bgp::Speaker& speaker, bfd::BfdService& liveness) {
  constexpr std::chrono::seconds patience{1};
  constexpr std::chrono::milliseconds look_interval{2};
  speaker.shut_down();
  liveness.shut_down();
  loop.restart();
  const auto deadline = std::chrono::steady_clock::now() + patience;
  while ((speaker.is_closing() || liveness.is_closing()) &&
         std::chrono::steady_clock::now() < deadline) {
    loop.run_for(look_interval);
  }
}

void reload_on(boost::asio::signal_set& signals, management::Service& service) {
  signals.async_wait([&](const boost::system::error_code& error, int /*signal*/) {
    if (error) return;
    service.reload();
    reload_on(signals, service);
  });
}

// The usual soft limit of 1,024 is for programs that use select(), and is too low for many peers.
void allow_all_descriptors() {
  rlimit files{};
  if (getrlimit(RLIMIT_NOFILE, &files) != 0) return;
  files.rlim_cur = files.rlim_max;
  setrlimit(RLIMIT_NOFILE, &files);
}

void run(const Arguments& arguments, config::Settings settings) {
  allow_all_descriptors();
  const Privileges privileges(arguments);  // before there is a second thread
  boost::asio::io_context loop(1);
  boost::asio::signal_set stop_signals(loop, SIGINT, SIGTERM);
  boost::asio::signal_set hangup(loop, SIGHUP);

  // First, because it moves this thread off the workers' CPUs, and TBB's threads inherit that.
  const std::vector<fastpath::PortSpec> ports = kernel::port_specs(settings.routing.node.ports);
  fastpath::Engine engine(settings.dataplane, ports);
  routing::RoutingConfig config = settings.routing;
  kernel::fill_macs(engine, config.node.ports);

  fastpath::Tables tables(engine.worker_count());
  compiler::Compiler compiler(tables, config.node);
  Publisher publisher(loop, compiler);
  routing::Router router(std::move(config), [&] { publisher.wake(); });
  kernel::Host host(loop, engine, tables, router, settings.host);
  TopologyGate topology(loop, router);
  bgp::Speaker speaker(loop, settings.bgp, router, router,
                       [&](VrfId vrf, const auto& open) { return host.within(vrf, open); },
                       {.topology = &topology, .policies = &router.policies()});
  speaker.set_surroundings(std::bind_front(&kernel::Host::place, &host),
                           std::bind_front(&routing::Router::own_route_works, &router));
  const auto follow_configuration = [&] {
    host.follow_configuration();
    speaker.set_node(router.config().node);
  };
  speaker.set_node(router.config().node);
  bfd::BfdService liveness(
      settings.liveness,
      {.router = router,
       .standby = compiler.standby(),
       .tables = tables,
       .channel = engine.host_channel().probes(),
       .has_link = [&](uint16_t port) { return engine.status(port).up; },
       .post = [&](std::function<void()> action) { boost::asio::post(loop, std::move(action)); },
       .link_lost = [&] { host.check_links(); },
       .neighbor_lost = std::bind_front(&bgp::Speaker::peer_unreachable, &speaker)});
  const auto follow_peers = [&host, listen = settings.bgp.listen](const auto& peers) {
    host.follow_bgp(listen, peers);
  };
  follow_peers(settings.bgp.peers);
  host.follow_bfd([&] { return bfd_neighbors(liveness); });
  management::Service service(
      loop, {arguments.config, arguments.socket, arguments.state_dir}, std::move(settings),
      {.router = router,
       .compiler = compiler,
       .tables = tables,
       .speaker = speaker,
       .engine = engine,
       .liveness = liveness,
       .shut_port = [&](PortId port, bool shut) { host.set_shut(port, shut); },
       .configured = follow_configuration,
       .peers_changed = follow_peers});

  const auto tell_of = [&](const routing::Pass& pass) {
    speaker.reachability_changed(pass.changed_costs);
    tell_of_own_routes(pass, router.config(), speaker);
    speaker.policies_changed(pass.evaluated);
    if (pass.next_hops_changed) host.follow_next_hops();
    liveness.observe(pass);
    service.observe(pass);
  };
  publisher.start(router, {tell_of, std::bind_front(&management::Service::converged, &service)});
  speaker.before_update([&] { publisher.wake(); });  // so that decoding is timed too
  const RunningWorkers workers(engine, tables);
  privileges.drop(engine, ports, host.vrfs());

  reload_on(hangup, service);
  stop_signals.async_wait([&](const boost::system::error_code&, int signal) {
    spdlog::info("stopping on SIG{}", sigabbrev_np(signal));
    loop.stop();
  });
  const Supervisor supervisor(loop, engine);
  spdlog::info("srhead {} is ready", SRHEAD_VERSION);
  loop.run();
  take_leave(loop, speaker, liveness);
}

}  // namespace
}  // namespace srhead::daemon

int main(int argc, char** argv) {
  namespace config = srhead::config;
  const auto parsed = srhead::daemon::parse_arguments(argc, argv);
  if (const int* exit_code = std::get_if<int>(&parsed)) return *exit_code;
  const auto& arguments = std::get<srhead::daemon::Arguments>(parsed);
  try {
    config::Settings settings = srhead::features::load_settings(arguments.config);
    if (arguments.check) {
      for (const config::Problem& warning : settings.warnings)
        fmt::print(stderr, "{}\n", describe(warning, arguments.config.string()));
      fmt::print("{} is valid\n", arguments.config.string());
      return EXIT_SUCCESS;
    }
    if (arguments.replay) {
      spdlog::set_level(spdlog::level::warn);
      fmt::print("{}", srhead::inspect::replay(std::move(settings.routing), *arguments.replay));
      return EXIT_SUCCESS;
    }
    std::signal(SIGPIPE, SIG_IGN);
    std::signal(SIGXFSZ, SIG_IGN);
    config::start_logging(settings.log);
    srhead::daemon::run(arguments, std::move(settings));
    return EXIT_SUCCESS;
  } catch (const std::exception& error) {
    fmt::print(stderr, "{}\n", error.what());
    return EXIT_FAILURE;
  }
}
