#include "control/protocols/bgp/rejection_log.hpp"

#include <fmt/ranges.h>
#include <spdlog/spdlog.h>

#include <algorithm>

#include "control/base/text.hpp"
#include "control/protocols/bgp/rib/domain_edge.hpp"
#include "control/protocols/bgp/rib/intake.hpp"

namespace srhead::bgp {
namespace {

constexpr size_t kept_of_each_kind = 500;
constexpr size_t lines_per_second = 20;

void name_routes(Rejection& rejection, const Update& update) {
  for (const auto* batches : {&update.announced, &update.withdrawn}) {
    for (const RouteBatch& batch : *batches) {
      if (batch.routes.empty() || rejection.family.value_or(batch.family) != batch.family) continue;
      rejection.family = batch.family;
      rejection.nlri = to_string(batch.family, batch.routes.front().nlri);
      if (batch.routes.size() > 1)
        rejection.nlri += fmt::format(" and {} more", batch.routes.size() - 1);
      return;
    }
  }
}

}  // namespace

void RejectionLog::add(const PeerConfig& peer, const Update& update, const UpdateFault& fault,
                       ByteView body) {
  Rejection rejection{.time = std::chrono::system_clock::now(),
                      .peer = peer.address,
                      .vrf = peer.vrf,
                      .family = fault.family,
                      .nlri = fault.nlri,
                      .action = std::string(to_string(fault.action)),
                      .field = std::string(fault.field),
                      .reason = std::string(fault.reason),
                      .detail = fault.detail};
  if (rejection.nlri.empty()) name_routes(rejection, update);

  const bool malformed = fault.action != ErrorAction::unusable;
  if (may_log()) {
    const std::string line =
        fmt::format("BGP peer {}: {} for {}: {}", peer.address, rejection.action,
                    rejection.nlri.empty() ? "an UPDATE" : rejection.nlri, fault.detail);
    if (malformed) {
      spdlog::warn("{}; the UPDATE was {:02x}", line, fmt::join(body, ""));  // RFC 7606 section 6
    } else {
      const bool needs_action = fault.reason == over_limit || fault.reason == untrusted_peer;
      spdlog::log(needs_action ? spdlog::level::warn : spdlog::level::info, line);
    }
  }
  std::deque<Rejection>& kept = malformed ? malformed_ : unusable_;
  kept.push_front(std::move(rejection));
  if (kept.size() > kept_of_each_kind) kept.pop_back();
}

void RejectionLog::refuse_stranger(const IpAddress& address) {
  if (may_log()) spdlog::warn("BGP: refused a connection from {}, which is not a peer", address);
}

std::vector<Rejection> RejectionLog::newest_first() const {
  std::vector<Rejection> all;
  std::ranges::merge(malformed_, unusable_, std::back_inserter(all), std::greater{},
                     &Rejection::time, &Rejection::time);
  return all;
}

bool RejectionLog::may_log() {
  const auto now = std::chrono::steady_clock::now();
  if (now >= window_end_) {
    window_end_ = now + std::chrono::seconds(1);
    lines_in_window_ = 0;
  }
  if (++lines_in_window_ == lines_per_second + 1) {
    spdlog::warn("BGP: more rejections in this second are not logged");
  }
  return lines_in_window_ <= lines_per_second;
}

}  // namespace srhead::bgp
