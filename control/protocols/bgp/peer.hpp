#pragma once

#include <functional>

#include "control/protocols/bgp/families/sr_policy.hpp"
#include "control/protocols/bgp/rejection_log.hpp"
#include "control/protocols/bgp/rib/feed.hpp"
#include "control/protocols/bgp/rib/restart_helper.hpp"
#include "control/protocols/bgp/session/peering.hpp"

namespace srhead::bgp {

// Joins one peer's session to the RIB.
class Peer : private Peering::Observer {
 public:
  struct Context {
    boost::asio::any_io_executor executor;
    EnterVrf enter_vrf;
    BgpRib& rib;
    RejectionLog& rejections;
    CodePoints codepoints;
    std::function<void()> wake;                // there may be work for the RIB, or updates to send
    std::function<void(const Peer&)> changed;  // the session came up or went down
    std::function<void()> update_read;
    PlacePeer place;  // without it, no peer is on a port
  };

  Peer(const Context& context, const PeerConfig& config);

  const PeerConfig& config() const { return source_->config; }
  PeerStatus status() const;

  void accept(Tcp::socket socket) { peering_.accept(std::move(socket)); }

  bool passes_policies_to(const Peer& other) const {
    return passes_policies(*source_, *other.source_);
  }
  void set_policy_receivers(bool exists);
  void ask_for_refused_paths();

  // The ports' trust, or the SID space, has changed.
  void follow_edge(bool new_sid_space);

  // Both drop all its paths, stale ones too.
  void reset(ErrorCode error);
  void stop(ErrorCode error);
  bool is_closing() const { return peering_.is_closing(); }

  // Sends one slice of updates. True if more could be sent at once.
  bool send_updates();

 private:
  void on_established(Connection& session) override;
  void on_update(ByteView body) override;
  void on_route_refresh(AddressFamily family) override;
  void on_drained() override { context_.wake(); }
  void on_lost(const Open& remote, const Ending& ending) override;
  void on_failed(const std::string& reason) override;

  bool changes_sides();
  void ask_again(FamilySet wanted, std::string_view purpose);
  void act_on_fault(const Update& update, const UpdateFault& fault, ByteView body);
  void enforce_prefix_limit(AddressFamily family);
  void watch_stale_paths();

  const Context& context_;
  std::shared_ptr<Source> source_;
  RestartHelper restart_;
  Timer restart_alarm_;
  Peering peering_;

  std::optional<IpAddress> local_address_;  // of the latest session

  // Of the current session.
  Dialect dialect_;
  IpAddress router_id_;
  FamilySet disabled_;
  FamilySet complete_;
  FamilySet refused_;  // in which a limit has kept paths out
  PerFamily<std::unique_ptr<Feed>> feeds_;

  Clock::time_point last_change_ = Clock::now();
  PeerStatus history_;  // its counters and last error
};

}  // namespace srhead::bgp
