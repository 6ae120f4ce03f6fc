// Two BGP peers, from their byte streams through the RIB and routing into the tables, and out again
// to each other. The first part has a byte of options for each; then they take turns, a part each.

#include <spdlog/spdlog.h>
#include <tbb/global_control.h>

#include "control/fib/compiler/compiler.hpp"
#include "control/protocols/bgp/families/link_state/nlri.hpp"
#include "control/protocols/bgp/families/link_state/policy_report.hpp"
#include "control/protocols/bgp/rib/feed.hpp"
#include "control/protocols/bgp/rib/intake.hpp"
#include "control/protocols/bgp/session/fsm.hpp"
#include "control/routing/router.hpp"
#include "tests/control/protocols/bgp/hex.hpp"
#include "tests/fuzz/bgp_codec.hpp"
#include "tests/fuzz/notation.hpp"

namespace srhead::fuzz::sessions {
namespace {

using namespace bgp;
using fuzz::Bytes;

enum Option : uint8_t {
  external = 1,
  in_vrf = 2,
  add_path = 4,
  two_octet_as = 8,
  tolerant = 16,
  own_handshake = 32,
  only_policies = 64,
  short_messages = 128,
};

constexpr Asn own_as{65000};

routing::RoutingConfig routing_config() {
  const auto port = [](const char* name, const char* v4, const char* v6, VrfId vrf) {
    return plan::Port{
        .name = name,
        .addresses = {InterfaceAddress::parse(v4).value(), InterfaceAddress::parse(v6).value()},
        .mac = mac("02:00:00:00:00:01"),
        .vrf = vrf};
  };
  const IpAddress v4 = ip("203.0.113.2"), v6 = ip("2001:db8:c::2");
  return {
      .node = {.router_id = ip("192.0.2.1"),
               .ports = {port("core", "203.0.113.1/24", "2001:db8:c::1/64", global_vrf),
                         port("blue", "10.0.0.1/24", "fd00::1/64", VrfId{1})},
               .srv6_source = ip("fc00:0:1::1")},
      .vrfs = {{"blue", Label{24001}}},
      .neighbors = {{{PortId{0}, v4}, mac("02:00:00:00:00:02")},
                    {{PortId{0}, v6}, mac("02:00:00:00:00:02")}},
      .routes = {{.prefix = cidr("192.0.2.0/24"), .via = {v4}},
                 {.prefix = cidr("fc00::/16"), .via = {v6}}},
      .mpls = {.routes = {{{Label{16002}, Label{16009}}, {v4}}}, .local_labels = {Label{16001}}},
      .srv6 = {.locators = {cidr("fc00:0:1::/48")}},
      .on_demand = {{Color{7}, {.dynamic = policy::DynamicPath{}}},
                    {Color{8}, {.dynamic = policy::DynamicPath{Dataplane::srv6}}}}};
}

BgpConfig bgp_config() {
  const RouteTarget target = RouteTarget::parse("65000:1").value();
  return {.router_id = ip("192.0.2.1"),
          .asn = own_as,
          .multipath = 2,
          .vrfs = {{"blue", RouteDistinguisher{1}, {target}, {target}, Label{24001}}}};
}

// It outlives the inputs, each of which must leave it as it was.
struct Node {
  Node() {
    spdlog::set_level(spdlog::level::off);
    while (router.dirty()) compiler.apply(router.reconcile().delta);
    own_prefixes = router.prefix_count();
  }

  void settle(BgpRib& rib) {
    for (int passes = 0; rib.work(1000) || router.dirty(); ++passes) {
      require(passes < 1000, "BGP and routing settle");
      const routing::Pass pass = router.reconcile();
      compiler.apply(pass.delta);
      rib.reachability_changed(pass.changed_costs);
      for (const policy::PolicyKey& key : pass.evaluated) report(key);
    }
    compiler.reclaim();
  }

  void report(const policy::PolicyKey& key) const {
    const policy::Status* status = router.policies().find(key);
    if (status == nullptr) return;
    for (const policy::PathStatus& path : status->paths) {
      const PathAdvertisement made = report_path({ip("192.0.2.1"), own_as}, key, *status, path);
      require(LsNlri::decode(made.nlri).type == LsNlriType::candidate_path &&
                  !split_tlvs({made.attribute, "report"}).empty(),
              "a policy's report can be read");
    }
  }

  tbb::global_control one_thread{tbb::global_control::max_allowed_parallelism, 1};
  fastpath::Tables tables{1};
  compiler::Compiler compiler{tables, routing_config().node};
  routing::Router router{routing_config()};
  size_t own_prefixes = 0;
};

// What bgp::Peer does, without a socket.
class Session {
 public:
  Session(BgpRib& rib, uint32_t number, uint8_t options)
      : rib_(rib),
        options_(options),
        source_(std::make_shared<Source>(peer_config(number), own_as)),
        fsm_(open_of(own_as, ip("192.0.2.1")), source_->config.asn, {}) {
    if (has(own_handshake)) return;
    Bytes handshake;
    append_open(handshake, open_of(source_->config.asn, source_->config.address));
    append_message(handshake, MessageType::keepalive);
    receive(handshake);
  }

  void receive(ByteView stream) {
    while (!stream.empty() && !fsm_.ending()) {
      const auto first = first_message(stream, fsm_.max_received_size());
      if (const auto* refusal = std::get_if<Notification>(&first)) fsm_.close(*refusal);
      const auto* message = std::get_if<Message>(&first);
      if (message == nullptr) break;
      const Bytes body(message->body.begin(), message->body.end());
      take({message->type, body});
      stream = stream.subspan(header_size + body.size());
    }
    is_sound_ &= stream.empty() && !fsm_.ending();
  }

  void send_news() {
    Bytes sent;
    for (const auto& feed : feeds_.values) {
      while (feed && feed->has_updates()) feed->fill(sent);
    }
    require_sound(sent, {all_families(), {}, dialect_.four_octet_as, false, dialect_.codepoints},
                  fsm_.max_sent_size());
  }

  // The paths go stale and long-lived first, as after a restart.
  void age() {
    feeds_ = {};
    for (const AddressFamily family : source_->config.families.members()) {
      BgpRib::mark_stale(*source_, family);
      rib_.age_stale(source_, family);
    }
  }

  void drop() {
    for (const AddressFamily family : source_->config.families.members())
      rib_.drop_stale(*source_, family);
  }

  bool is_sound() const { return is_sound_; }

 private:
  bool has(Option option) const { return (options_ & option) != 0; }

  PeerConfig peer_config(uint32_t number) const {
    const FamilySet unicast{AddressFamily::ipv4_unicast, AddressFamily::ipv6_unicast};
    const FamilySet global = has(only_policies) ? policy_families : all_families();
    return {.address = IpAddress::from_ipv4(0x0A000002 + number),
            .asn = has(external) ? Asn{65001 + number} : own_as,
            .families = has(in_vrf) ? unicast : global,
            .vrf = has(in_vrf) ? VrfId{1} : global_vrf,
            .port = PortId{0},
            .tolerance = {has(tolerant), has(tolerant), has(tolerant)},
            .reflector_client = !has(external),
            .send_policies = true,
            .send_routes = true};
  }

  Open open_of(Asn asn, const IpAddress& router_id) const {
    const FamilySet families = source_->config.families;
    const FamilySet with_ids = has(add_path) ? families : FamilySet{};
    return {asn,  std::chrono::seconds(90), router_id, families, !has(two_octet_as),
            true, !has(short_messages),     families,  with_ids, with_ids};
  }

  void take(const Message& message) {
    switch (fsm_.receive(message, {})) {
      case Fsm::Event::opened: require_stable(fsm_.remote()); return fsm_.confirm({});
      case Fsm::Event::established: return establish();
      case Fsm::Event::update: return update(message.body);
      case Fsm::Event::route_refresh:
        if (const auto family = decode_route_refresh(message.body); family && feeds_[*family])
          feeds_[*family]->refresh();
        return;
      case Fsm::Event::none: return;
    }
  }

  void establish() {
    dialect_ = {fsm_.families(), fsm_.add_path(), fsm_.remote().four_octet_as, source_->external};
    const UpdateReceiver receiver{source_.get(), ip("10.0.0.1"), fsm_.remote(),
                                  fsm_.max_sent_size()};
    for (const AddressFamily family : fsm_.families().members())
      feeds_[family] = std::make_unique<Feed>(rib_, family, receiver);
  }

  void update(ByteView body) {
    Update update = decode_update(body, dialect_);
    require_stable(update, dialect_.codepoints);
    screen(update, *source_, rib_.identity());
    if (const auto& fault = update.verdict.fault()) {
      is_sound_ = false;
      require_clear(*fault);
      if (fault->action == ErrorAction::session_reset) return fsm_.close({fault->error});
      if (fault->action == ErrorAction::family_disable)
        dialect_.families.erase(fault->family.value());
    }
    if (!update.end_of_rib) store(std::move(update), source_, fsm_.remote().router_id, rib_);
  }

  BgpRib& rib_;
  uint8_t options_;
  std::shared_ptr<Source> source_;
  Fsm fsm_;
  Dialect dialect_;
  PerFamily<std::unique_ptr<Feed>> feeds_;
  bool is_sound_ = true;
};

bool run(Input input) {
  static Node node;
  static const BgpConfig config = bgp_config();
  std::vector<Bytes> parts = parts_of(input);
  parts[0].resize(2);
  BgpRib rib(config, node.router, node.router, &node.router);
  rib.set_node(node.router.config().node);
  std::array<Session, 2> peers{Session(rib, 0, parts[0][0]), Session(rib, 1, parts[0][1])};
  for (size_t turn = 1; turn < parts.size(); ++turn) {
    peers[(turn - 1) % 2].receive(parts[turn]);
    node.settle(rib);
    for (Session& peer : peers) peer.send_news();
  }
  for (const auto step : {&Session::age, &Session::drop}) {
    for (Session& peer : peers) (peer.*step)();
    node.settle(rib);
  }
  require(node.router.policies().all().empty() && node.router.prefix_count() == node.own_prefixes,
          "nothing is left of a peer that has gone");
  return peers[0].is_sound() && peers[1].is_sound();
}

}  // namespace
}  // namespace srhead::fuzz::sessions

const srhead::fuzz::Target srhead::fuzz::bgp_target{sessions::run,
                                                    [] { return hex_corpus("bgp"); }};
