#include <fmt/format.h>
#include <algorithm>
#include <functional>
#include <string>
#include <vector>

#include "control/management/features/liveness/sessions.hpp"
#include "control/management/features/resources.hpp"

namespace srhead::features {
namespace {

void write_probed_lists(std::string& out, const std::vector<bfd::ListSession>& sessions,
                        const Context& context) {
  using bfd::SessionStatus;
  Labelled<SessionStatus> lists;
  for (const bfd::ListSession& each : sessions) {
    const std::vector<Sid> sids = probed_sids(each, context);
    if (sids.empty()) continue;
    lists.emplace_back(fmt::format(R"(color="{}",endpoint="{}",segments="{}")", each.policy.color,
                                   each.policy.endpoint, metrics::segments_label(sids)),
                       each.status);
  }
  write_metric(out, {"probe_failures_total", "How often the list stopped answering."}, lists,
               &SessionStatus::failures);
  write_metric(out, {"probes_sent_total", "S-BFD probes sent along the list."}, lists,
               &SessionStatus::sent);
  write_metric(out, {"probes_answered_total", "Replies to the list's probes."}, lists,
               &SessionStatus::received);
  std::erase_if(lists, [](const auto& list) { return !list.second.round_trip; });
  write_metric(out, {"probe_round_trip_microseconds", "The list's last round-trip time."}, lists,
               [](const SessionStatus& status) { return in_microseconds(*status.round_trip); });
}

}  // namespace

void write_liveness_metrics(std::string& out, const Context& context) {
  using bfd::SessionStatus;
  const auto is_up = [](const SessionStatus& status) { return status.state == bfd::BfdState::up; };
  const bfd::BfdService& service = context.parts.liveness;
  Labelled<SessionStatus> neighbors;
  for (const auto& [next_hop, status] : service.neighbors()) {
    neighbors.emplace_back(fmt::format(R"(neighbor="{}",port="{}")", next_hop.address,
                                       context.port_name(next_hop.port)),
                           status);
  }
  write_metric(out, {"bfd_up", "1 if the BFD session is up."}, neighbors, is_up);
  write_metric(out, {"bfd_failures_total", "How often the BFD session failed."}, neighbors,
               &SessionStatus::failures);

  const std::vector<bfd::ListSession> lists = service.lists();
  const uint64_t up = std::ranges::count_if(lists, is_up, &bfd::ListSession::status);
  write_metric(out, {"probed_lists", "Probed segment lists by the state of their session."},
               Labelled<uint64_t>{{R"(state="up")", up}, {R"(state="down")", lists.size() - up}},
               std::identity());
  write_metric(out, {"probes_reflected_total", "S-BFD probes that this router has answered."},
               Labelled<uint64_t>{{"", service.reflected()}}, std::identity());
  if (context.editor.metrics().segment_lists) write_probed_lists(out, lists, context);
}

}  // namespace srhead::features
