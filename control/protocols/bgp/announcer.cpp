#include "control/protocols/bgp/announcer.hpp"

#include <boost/asio/io_context.hpp>
#include <boost/asio/signal_set.hpp>

#include "control/base/text.hpp"
#include "control/protocols/bgp/codec/update.hpp"
#include "control/protocols/bgp/session/peering.hpp"

namespace srhead::bgp {
namespace {

AddressFamily policy_family(const AnnouncedPolicy& policy) {
  return family_of(policy.key.endpoint.family(), Safi::sr_policy);
}

// RFC 9830 section 4.1.
void append_policy(Bytes& out, const AnnouncedPolicy& policy, Attributes attributes,
                   const CodePoints& codepoints, size_t max_size, bool four_octet_as) try {
  if (policy.targets.empty()) attributes.communities = {Community::no_advertise};
  for (const IpAddress& target : policy.targets) {
    attributes.extended_communities.push_back(ExtendedCommunity::target(target));
  }
  UpdateBuilder update(policy_family(policy), max_size, attributes, four_octet_as,
                       encode_tunnel(policy.path, codepoints));
  if (!update.add(Nlri::of(policy.key, policy.path.id.discriminator))) {
    throw std::length_error(fmt::format("it does not fit a BGP message of {} octets", max_size));
  }
  update.finish(out);
} catch (const std::length_error& error) {
  throw std::runtime_error(fmt::format("cannot announce {}: {}", policy.key, error.what()));
}

class Controller : private Peering::Observer {
 public:
  Controller(const Announcement& announcement, const std::function<void()>& sent)
      : announcement_(announcement),
        sent_(sent),
        headend_{.address = announcement.headend.address,
                 .asn = announcement.headend_asn.value_or(announcement.asn),
                 .remote_port = announcement.headend.port,
                 .local_address = announcement.local_address,
                 .password = announcement.password},
        peering_(loop_.get_executor(), headend_,
                 {.asn = announcement.asn,
                  .hold_time = headend_.hold_time,
                  .router_id = announcement.router_id,
                  .families = policy_families,
                  .four_octet_as = true,
                  .extended_messages = true},
                 *this) {}

  void run() {
    boost::asio::signal_set signals(loop_, SIGINT, SIGTERM);
    signals.async_wait([this](boost::system::error_code, int) {
      stopping_ = true;
      peering_.stop({ErrorCode::administrative_shutdown});
    });
    peering_.start();
    loop_.run();
  }

 private:
  void on_established(Connection& session) override {
    Fsm& fsm = session.fsm();
    Attributes attributes{.next_hop = announcement_.router_id};
    if (headend_.asn == announcement_.asn) {
      attributes.local_pref = default_local_pref;
    } else {
      attributes.as_path.prepend(announcement_.asn);
    }
    for (const AnnouncedPolicy& policy : announcement_.policies) {
      if (!fsm.families().contains(policy_family(policy))) {
        fail(fmt::format("the headend does not take {}", to_string(policy_family(policy))));
      }
      append_policy(fsm.outbox(), policy, attributes, announcement_.codepoints, fsm.max_sent_size(),
                    fsm.remote().four_octet_as);
    }
    for (const AddressFamily family : fsm.families().members()) {
      UpdateBuilder(family, standard_message_size).finish(fsm.outbox());
    }
    session.flush();
    if (!session.is_congested()) on_drained();
  }

  void on_drained() override {
    if (!std::exchange(reported_, true)) sent_();
  }

  void on_update(ByteView /*body*/) override {}
  void on_route_refresh(AddressFamily /*family*/) override {}
  void on_lost(const Open& /*remote*/, const Ending& ending) override { fail(ending.reason); }
  void on_failed(const std::string& reason) override { fail(reason); }

  void fail(const std::string& reason) const {
    if (stopping_) return;
    throw std::runtime_error(fmt::format("BGP session with {}: {}", announcement_.headend, reason));
  }

  const Announcement& announcement_;
  const std::function<void()>& sent_;
  boost::asio::io_context loop_;
  PeerConfig headend_;
  Peering peering_;
  bool reported_ = false;
  bool stopping_ = false;
};

}  // namespace

void announce(const Announcement& announcement, const std::function<void()>& sent) {
  Controller(announcement, sent).run();
}

std::vector<uint8_t> encode_policy_update(const AnnouncedPolicy& policy, const IpAddress& next_hop,
                                          const CodePoints& codepoints) {
  Bytes message;
  append_policy(message, policy, {.next_hop = next_hop, .local_pref = default_local_pref},
                codepoints, extended_message_size, true);
  return message;
}

}  // namespace srhead::bgp
