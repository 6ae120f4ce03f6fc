#include "control/protocols/bgp/peer.hpp"

#include <spdlog/spdlog.h>

#include "control/base/text.hpp"
#include "control/protocols/bgp/rib/intake.hpp"

namespace srhead::bgp {
namespace {

Open open_for(const PeerConfig& peer, const Identity& identity) {
  Open open{.asn = identity.asn,
            .hold_time = peer.hold_time,
            .router_id = identity.router_id,
            .families = peer.families,
            .four_octet_as = true,
            .route_refresh = true,
            .extended_messages = peer.extended_messages};
  for (const AddressFamily family : peer.families.members()) {
    if (has_prefixes(family) && ip_family(family) == Family::ipv4)
      open.ipv6_next_hops.insert(family);
  }
  if (peer.add_path) open.add_path_receive = peer.families;
  // No families are listed: we help restarting peers, but do not forward while we restart.
  if (peer.graceful_restart.enabled) open.restart.emplace();
  if (open.restart && peer.graceful_restart.long_lived) open.long_lived.emplace();
  return open;
}

}  // namespace

Peer::Peer(const Context& context, const PeerConfig& config)
    : context_(context),
      source_(std::make_shared<Source>(config, context.rib.identity().asn)),
      restart_(context.rib, source_),
      restart_alarm_(context.executor),
      peering_(context.executor, source_->config, open_for(config, context.rib.identity()), *this,
               context.enter_vrf) {
  if (config.enabled) peering_.start();
}

// Tunnel attributes are not kept while there are no receivers, so the peer must repeat them.
void Peer::set_policy_receivers(bool exists) {
  const bool existed = std::exchange(source_->has_policy_receivers, exists);
  if (exists && !existed) ask_again(policy_families, "have its policies passed on to new peers");
}

void Peer::ask_for_refused_paths() {
  ask_again(std::exchange(refused_, {}), "get the paths that a limit kept out");
}

void Peer::ask_again(FamilySet wanted, std::string_view purpose) {
  Connection* const session = peering_.session();
  const FamilySet families = dialect_.families & wanted;
  if (session == nullptr || families.empty()) return;
  if (!session->fsm().remote().route_refresh)
    return on_failed(fmt::format("it lacks route refresh: reset it to {}", purpose));
  for (const AddressFamily family : families.members())
    append_route_refresh(session->fsm().outbox(), family);
  session->flush();
}

// Asked only when a session begins and when the edge is configured anew. If routes could move a
// peer in mid-session, its own routes could end the session, again and again.
bool Peer::changes_sides() {
  if (!context_.place || !local_address_) return false;
  const bool was_outside = source_->is_outside();
  source_->placement = context_.place(config(), *local_address_);
  return source_->is_outside() != was_outside;
}

// The paths that are held were filtered by the old rules, and cannot be judged again.
void Peer::follow_edge(bool new_sid_space) {
  if (changes_sides()) return reset(ErrorCode::configuration_change);
  if (!new_sid_space || !source_->is_outside() || config().vrf != global_vrf) return;
  Connection* const session = peering_.session();
  if (session == nullptr || !session->fsm().remote().route_refresh)
    return reset(ErrorCode::configuration_change);
  ask_again(dialect_.families, "have its routes filtered anew");
  for (const AddressFamily family : dialect_.families.members()) on_route_refresh(family);
}

void Peer::reset(ErrorCode error) {
  peering_.reset({error});
  restart_.drop_all();
  watch_stale_paths();
}

void Peer::stop(ErrorCode error) {
  peering_.stop({error});
  restart_.drop_all();
  watch_stale_paths();
}

void Peer::on_established(Connection& session) {
  const Fsm& fsm = session.fsm();
  dialect_ = {fsm.families(), fsm.add_path(), fsm.remote().four_octet_as, source_->external,
              context_.codepoints};
  router_id_ = fsm.remote().router_id;
  local_address_ = session.local_address();
  if (changes_sides()) restart_.drop_all();
  const UpdateReceiver receiver{source_.get(), session.local_address(), fsm.remote(),
                                fsm.max_sent_size()};
  for (const AddressFamily family : fsm.families().members()) {
    feeds_[family] = std::make_unique<Feed>(context_.rib, family, receiver);
  }
  last_change_ = Clock::now();
  ++history_.sessions;
  restart_.session_established(fsm.remote(), last_change_);
  watch_stale_paths();
  spdlog::info("BGP peer {}: established with router {}{}", config().address, router_id_,
               source_->is_outside() ? ", outside the SR domain" : "");
  context_.changed(*this);
}

void Peer::on_update(ByteView body) {
  ++history_.updates_received;
  context_.wake();
  context_.update_read();
  Update update = decode_update(body, dialect_);
  screen(update, *source_, context_.rib.identity());
  if (const auto& fault = update.verdict.fault()) act_on_fault(update, *fault, body);
  if (update.verdict.at_least(ErrorAction::session_reset)) return;
  if (const auto family = update.end_of_rib) {
    complete_.insert(*family);
    return restart_.end_of_rib(*family);
  }
  const auto family =
      update.announced.empty() ? std::nullopt : std::optional(update.announced.front().family);
  if (const auto refusal = store(std::move(update), source_, router_id_, context_.rib)) {
    refused_.insert(*refusal->family);
    act_on_fault({}, *refusal, body);
  }
  if (family) enforce_prefix_limit(*family);
}

// RFC 7606 section 2, and RFC 4760 section 7 for what a disabled family means.
void Peer::act_on_fault(const Update& update, const UpdateFault& fault, ByteView body) {
  if (fault.action == ErrorAction::unusable && fault.family && disabled_.contains(*fault.family))
    return;
  ++history_.updates_rejected;
  if (is_routine(fault)) ++history_.updates_ignored;
  context_.rejections.add(config(), update, fault, body);
  if (fault.action == ErrorAction::session_reset) {
    peering_.reset({fault.error}, fault.detail);
  } else if (fault.action == ErrorAction::family_disable && fault.family) {
    dialect_.families.erase(*fault.family);
    disabled_.insert(*fault.family);
    restart_.drop(*fault.family);
    history_.last_error = fmt::format("{} disabled: {}", to_string(*fault.family), fault.detail);
  }
}

// RFC 4486 section 4.
void Peer::enforce_prefix_limit(AddressFamily family) {
  const std::optional<uint32_t> limit = config().prefix_limit;
  if (!limit) return;
  uint64_t count = 0;
  for (const HeldPaths& held : source_->held.values) count += held.fresh_count;
  if (count <= *limit) return;
  Notification notification{ErrorCode::too_many_prefixes};
  Writer(notification.data).u16(info(family).afi).u8(raw(safi_of(family))).u32(*limit);
  peering_.hold_down(notification, fmt::format("more than {} paths", *limit));
}

void Peer::on_route_refresh(AddressFamily family) {
  if (feeds_[family]) feeds_[family]->refresh();
  context_.wake();
}

void Peer::on_lost(const Open& remote, const Ending& ending) {
  feeds_ = {};
  dialect_ = {};
  disabled_ = complete_ = refused_ = {};
  last_change_ = Clock::now();
  history_.last_error = ending.reason;
  // A peer that asks for long-lived retention wants it most when it has died in silence.
  const bool silent = ending.cause == Ending::Cause::hold_timer && remote.long_lived &&
                      config().graceful_restart.long_lived;
  if (ending.cause == Ending::Cause::connection_lost || silent) {
    restart_.session_lost(remote, last_change_);
  } else {
    restart_.drop_all();
  }
  watch_stale_paths();
  const bool kept = restart_.deadline() != Clock::time_point::max();
  spdlog::warn("BGP peer {}: down: {}{}", config().address, ending.reason,
               kept ? "; its paths are kept while it restarts" : "");
  context_.changed(*this);
}

void Peer::on_failed(const std::string& reason) {
  if (std::exchange(history_.last_error, reason) != reason) {
    spdlog::warn("BGP peer {}: {}", config().address, reason);
  }
}

void Peer::watch_stale_paths() {
  context_.wake();
  if (restart_.deadline() == Clock::time_point::max()) return restart_alarm_.cancel();
  restart_alarm_.set(restart_.deadline(), [this] {
    restart_.expire(Clock::now());
    watch_stale_paths();
  });
}

bool Peer::send_updates() {
  Connection* const session = peering_.session();
  if (session == nullptr || session->is_congested()) return false;
  bool more = false;
  for (const auto& feed : feeds_.values) {
    if (!feed || !feed->has_updates()) continue;
    history_.updates_sent += feed->fill(session->fsm().outbox());
    more |= feed->has_updates();
  }
  if (!session->fsm().outbox().empty()) session->flush();
  return more;
}

PeerStatus Peer::status() const {
  PeerStatus status = history_;
  status.address = config().address;
  status.asn = config().asn;
  status.vrf = config().vrf;
  status.enabled = config().enabled;
  status.state = peering_.state();
  status.time_in_state =
      std::chrono::duration_cast<std::chrono::seconds>(Clock::now() - last_change_);
  if (Connection* const session = peering_.session()) {
    status.router_id = router_id_;
    status.trusted = !source_->is_outside();
    status.hold_time = session->fsm().hold_time();
    status.graceful_restart = config().graceful_restart.enabled && session->fsm().remote().restart;
  }
  for (const AddressFamily family : config().families.members()) {
    status.families.push_back({.family = family,
                               .negotiated = feeds_[family] != nullptr,
                               .disabled = disabled_.contains(family),
                               .stale = restart_.keeps_stale(family),
                               .end_of_rib = complete_.contains(family),
                               .add_path = dialect_.add_path.contains(family),
                               .received = source_->held[family].count,
                               .advertised = feeds_[family] ? feeds_[family]->advertised() : 0});
  }
  return status;
}

}  // namespace srhead::bgp
