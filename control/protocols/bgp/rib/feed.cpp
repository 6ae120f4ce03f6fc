#include "control/protocols/bgp/rib/feed.hpp"

#include <spdlog/spdlog.h>

#include "control/base/text.hpp"
#include "control/protocols/bgp/rib/domain_edge.hpp"

namespace srhead::bgp {
namespace {

constexpr size_t destinations_per_slice = 2000;
constexpr size_t octets_per_slice = size_t{64} * 1024;

bool travel_together(const Path& a, const Path& b) {
  return a.shared == b.shared && a.source == b.source && a.tag.family == b.tag.family &&
         a.policy == nullptr;
}

}  // namespace

// Packs runs of routes with the same attributes into one message each.
class Feed::Slice {
 public:
  Slice(const Feed& feed, Bytes& out)
      : feed_(feed), out_(out), withdrawals_(feed.family_, feed.receiver_.max_message_size) {}

  // False if the peer is not to have the path.
  bool announce(const Nlri& nlri, const Path& path) {
    const Source& to = *feed_.receiver_.peer;
    if (to.is_outside() &&
        edge_fault(feed_.family_, nlri, path.label, to.config.vrf, feed_.rib_->identity().node))
      return false;
    if (run_ == nullptr || !travel_together(*run_, path)) start_run(path);
    if (!announcements_) return false;
    if (add(*announcements_, nlri, path.label)) return true;
    // RFC 8654 section 4.
    spdlog::warn("BGP peer {}: {} is withheld, as it does not fit a message of {} octets",
                 feed_.receiver_.peer->config.address, to_string(feed_.family_, nlri),
                 feed_.receiver_.max_message_size);
    return false;
  }

  void withdraw(const Nlri& nlri) { add(withdrawals_, nlri, implicit_null); }

  size_t finish(bool end_of_rib) {
    if (announcements_) flush(*announcements_);
    flush(withdrawals_);
    if (end_of_rib) withdrawals_.finish(out_);
    return messages_ + (end_of_rib ? 1 : 0);
  }

 private:
  void start_run(const Path& path) {
    if (announcements_) flush(*announcements_);
    announcements_.reset();
    run_ = &path;
    const UpdateReceiver& receiver = feed_.receiver_;
    if (const auto attributes = exported(path, receiver, feed_.rib_->identity())) {
      announcements_.emplace(feed_.family_, receiver.max_message_size, *attributes,
                             receiver.open.four_octet_as,
                             path.policy ? ByteView(path.policy->tunnel) : ByteView());
    }
  }

  bool add(UpdateBuilder& builder, const Nlri& nlri, Label label) {
    if (builder.add(nlri, label)) return true;
    flush(builder);
    return builder.add(nlri, label);
  }

  void flush(UpdateBuilder& builder) {
    if (builder.empty()) return;
    builder.finish(out_);
    ++messages_;
  }

  const Feed& feed_;
  Bytes& out_;
  UpdateBuilder withdrawals_;
  std::optional<UpdateBuilder> announcements_;
  const Path* run_ = nullptr;
  size_t messages_ = 0;
};

Feed::Feed(BgpRib& rib, AddressFamily family, const UpdateReceiver& receiver)
    : rib_(&rib),
      family_(family),
      receiver_(receiver),
      cursor_(rib.table(family, receiver.peer->config.vrf)) {}

Feed::~Feed() {
  for (Destination* destination : advertised_) rib_->forget_advertisement(*destination);
}

size_t Feed::fill(Bytes& out) {
  Slice slice(*this, out);
  const size_t limit = out.size() + octets_per_slice;
  for (size_t count = 0; count < destinations_per_slice && out.size() < limit && !cursor_.at_end();
       ++count) {
    Destination& destination = cursor_.advance();
    if (destination.offered != nullptr && slice.announce(*destination.nlri, *destination.offered)) {
      if (advertised_.insert(&destination).second) ++destination.advertised;
    } else if (advertised_.erase(&destination) != 0) {
      slice.withdraw(*destination.nlri);
      --destination.advertised;
      destination.table->erase_if_unused(destination);
    }
  }
  return slice.finish(cursor_.at_end() && !std::exchange(end_of_rib_sent_, true));
}

}  // namespace srhead::bgp
