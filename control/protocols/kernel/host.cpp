#include "control/protocols/kernel/host.hpp"

#include <spdlog/spdlog.h>

#include <algorithm>
#include <boost/asio/post.hpp>
#include <deque>

#include "control/protocols/kernel/admission.hpp"
#include "control/protocols/kernel/mirror.hpp"
#include "control/protocols/kernel/muted_interface.hpp"
#include "control/protocols/kernel/network_namespace.hpp"
#include "control/routing/router.hpp"
#include "fastpath/ports/engine.hpp"
#include "fastpath/punt/relay.hpp"

namespace srhead::kernel {
namespace {

constexpr std::chrono::milliseconds link_check_interval{100};
constexpr unsigned link_checks_per_refresh = 10;

bool lacks_privilege(const std::error_code& error) {
  return error == std::errc::operation_not_permitted || error == std::errc::permission_denied ||
         error == std::errc::no_such_file_or_directory || error == std::errc::no_such_device;
}

}  // namespace

struct KernelVrf {
  NetworkNamespace space;
  std::unique_ptr<Stack> stack;
  std::unique_ptr<Mirror> mirror;
};

class Host::Parts {
 public:
  Parts(boost::asio::io_context& context, fastpath::Engine& engine, fastpath::Tables& tables,
        routing::Router& router, const HostOptions& options)
      : context_(context),
        engine_(engine),
        router_(router),
        admission_(router, engine.host_channel(), tables.grace()),
        timer_(context) {
    std::set<VrfId> with_ports;
    for (const plan::Port& port : ports()) with_ports.insert(port.vrf);
    for (const VrfId vrf : with_ports) {
      if (options.host_interfaces) add_vrf(vrf, options);
    }
    admission_.publish();
    if (!vrfs_.empty()) start_relay(tables);
    mute_interfaces();
    links_.assign(ports().size(), true);
    engine_.on_link_event([this] { post([this] { check_links(); }); });
    tick(0);
  }

  ~Parts() { engine_.on_link_event({}); }

  const routing::Router& router() const { return router_; }
  std::map<VrfId, KernelVrf>& vrfs() { return vrfs_; }
  PeerAdmission& admission() { return admission_; }

  void check_links();

  void set_shut(PortId port, bool shut) {
    engine_.set_shut(raw(port), shut);
    check_links();
  }

 private:
  const std::vector<plan::Port>& ports() const { return router_.config().node.ports; }

  KernelVrf* vrf_of(PortId port) {
    const auto found = vrfs_.find(ports()[raw(port)].vrf);
    return found == vrfs_.end() ? nullptr : &found->second;
  }

  // For other threads. The loop may outlive this object.
  void post(std::function<void()> action) {
    boost::asio::post(context_, [alive = std::weak_ptr(alive_), action = std::move(action)] {
      if (!alive.expired()) action();
    });
  }

  void add_vrf(VrfId id, const HostOptions& options);
  void start_relay(fastpath::Tables& tables);
  void mute_interfaces();
  void report(const NextHop& neighbor, const std::optional<MacAddress>& mac);
  void tick(unsigned count);

  boost::asio::io_context& context_;
  fastpath::Engine& engine_;
  routing::Router& router_;
  std::shared_ptr<bool> alive_ = std::make_shared<bool>();
  std::deque<MutedInterface> muted_;
  std::map<VrfId, KernelVrf> vrfs_;
  PeerAdmission admission_;
  std::unique_ptr<fastpath::Relay> relay_;
  std::vector<bool> links_;
  boost::asio::steady_timer timer_;
};

void Host::Parts::add_vrf(VrfId id, const HostOptions& options) {
  const bool global = id == global_vrf;
  const std::string name =
      global ? "the global table" : "VRF " + router_.config().vrfs[raw(id) - 1].name;
  KernelVrf vrf;
  try {
    if (!global) vrf.space = NetworkNamespace::create();
    vrf.space.enter([&] {
      vrf.stack = std::make_unique<Stack>(router_.config().node, id);
      vrf.mirror =
          std::make_unique<Mirror>(context_, *vrf.stack, id, std::bind_front(&Parts::report, this),
                                   options.import_routes ? &router_ : nullptr);
    });
  } catch (const std::system_error& error) {
    if (!lacks_privilege(error.code())) {
      throw std::runtime_error(fmt::format("the twins of {}: {}", name, error.what()));
    }
    spdlog::warn(
        "the ports of {} have no twins, so only static neighbours work ({}); twins need {}", name,
        error.what(),
        global ? "/dev/net/tun and CAP_NET_ADMIN" : "CAP_NET_ADMIN and CAP_SYS_ADMIN");
    return;
  }
  if (!global) spdlog::info("the twins of {} are in `nsenter --net={}`", name, vrf.space.path());
  admission_.add_stack(id, *vrf.stack);
  vrfs_.emplace(id, std::move(vrf));
}

void Host::Parts::start_relay(fastpath::Tables& tables) {
  std::vector<fastpath::RelayEnd> ends;
  const auto add_end = [&](const Tap& device, PortId port, bool is_inject_interface) {
    ends.push_back({device.descriptor(), device.name(), raw(port), is_inject_interface});
  };
  for (const auto& [id, vrf] : vrfs_) {
    for (const auto& [port, host_interface] : vrf.stack->host_interfaces())
      add_end(host_interface, port, false);
    add_end(vrf.stack->inject_interface(), vrf.stack->host_interfaces().begin()->first, true);
  }
  relay_ = std::make_unique<fastpath::Relay>(
      engine_.host_channel(), tables, std::move(ends),
      [this](const fastpath::AwaitedNeighbor& wanted) {
        const Family family = wanted.is_ipv6 ? Family::ipv6 : Family::ipv4;
        const NextHop neighbor{
            PortId{wanted.port},
            IpAddress(family, std::span(wanted.address).first(address_bits(family) / 8))};
        post([this, neighbor] { vrf_of(neighbor.port)->mirror->neighbors().resolve(neighbor); });
      });
}

void Host::Parts::mute_interfaces() {
  for (uint16_t index = 0; const plan::Port& port : ports()) {
    const fastpath::PortStatus status = engine_.status(index++);
    // The interface of net_tap is the other end of the cable, and no copy of this one.
    if (vrfs_.empty() || port.vlan || status.kernel_index == 0 || status.driver == "net_tap")
      continue;
    muted_.emplace_back(port.name, status.kernel_index);
  }
}

void Host::Parts::report(const NextHop& neighbor, const std::optional<MacAddress>& mac) {
  spdlog::debug("port {}: neighbour {} is {}", ports()[raw(neighbor.port)].name,
                neighbor.address.to_string(), mac ? "at " + mac->to_string() : "gone");
  router_.set_neighbor(neighbor, mac);
  if (!mac) return;
  relay_->resolved(
      {raw(neighbor.port), neighbor.address.is_ipv6(), neighbor.address.padded_octets()},
      mac->octets);
}

void Host::Parts::check_links() {
  for (uint16_t index = 0; index < static_cast<uint16_t>(links_.size()); ++index) {
    const fastpath::PortStatus status = engine_.status(index);
    if (status.up == links_[index]) continue;
    links_[index] = status.up;
    spdlog::info("port {} is {}", ports()[index].name,
                 status.up     ? "up"
                 : status.shut ? "shut"
                               : "down");
    const PortId port{index};
    router_.set_link(port, status.up);
    if (KernelVrf* vrf = vrf_of(port)) {
      vrf->stack->host_interfaces().at(port).set_carrier(status.up);
      vrf->mirror->neighbors().refresh();
    }
  }
}

void Host::Parts::tick(unsigned count) {
  check_links();
  if (count % link_checks_per_refresh == 0) {
    for (auto& [id, vrf] : vrfs_) vrf.mirror->neighbors().refresh();
    admission_.publish();  // routes to peers and the MACs of neighbours change
  }
  timer_.expires_after(link_check_interval);
  timer_.async_wait([this, count](const boost::system::error_code& error) {
    if (!error) tick(count + 1);
  });
}

Host::Host(boost::asio::io_context& context, fastpath::Engine& engine, fastpath::Tables& tables,
           routing::Router& router, const HostOptions& options)
    : parts_(std::make_unique<Parts>(context, engine, tables, router, options)) {
  follow_configuration();
  follow_next_hops();
}

Host::~Host() = default;

void Host::set_shut(PortId port, bool shut) { parts_->set_shut(port, shut); }

void Host::check_links() { parts_->check_links(); }

void Host::follow_next_hops() {
  const std::vector<NextHop> in_use = parts_->router().next_hops_in_use();
  for (auto& [id, vrf] : parts_->vrfs()) vrf.mirror->neighbors().set_in_use(in_use);
}

void Host::follow_configuration() {
  for (auto& [id, vrf] : parts_->vrfs()) {
    vrf.mirror->neighbors().set_configured(parts_->router().config().neighbors);
    vrf.mirror->import_routes_soon();  // limits.routes may have risen
  }
  parts_->admission().publish();
}

void Host::follow_bgp(const std::vector<bgp::SocketAddress>& listen,
                      const std::vector<bgp::PeerConfig>& peers) {
  parts_->admission().set_bgp(listen, peers);
  parts_->admission().publish();
}

void Host::follow_bfd(std::function<std::vector<NextHop>()> neighbors) {
  parts_->admission().set_bfd(std::move(neighbors));
  parts_->admission().publish();
}

bgp::Placement Host::place(const bgp::PeerConfig& peer, const IpAddress& local) const {
  return parts_->admission().place(peer, local);
}

std::vector<VrfId> Host::vrfs() const {
  std::vector<VrfId> all;
  for (const auto& [id, vrf] : parts_->vrfs()) all.push_back(id);
  return all;
}

bool Host::within(VrfId vrf, const std::function<void()>& action) const {
  const auto found = parts_->vrfs().find(vrf);
  if (found == parts_->vrfs().end()) return false;
  found->second.space.enter(action);
  return true;
}

}  // namespace srhead::kernel
