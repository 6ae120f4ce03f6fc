
#include <netinet/tcp.h>

#include <iostream>

#include "control/management/config/references.hpp"
#include "control/management/features/bgp/commands_announce.hpp"
#include "control/management/features/commands.hpp"
#include "control/management/features/sections.hpp"
#include "control/protocols/bgp/announcer.hpp"

namespace srhead::features {
namespace {

bgp::Announcement read_announcement(const Input& input) {
  bgp::Announcement announcement;
  Fields file(input);
  file.required("headend", "Where to connect, as ADDRESS:PORT.").read(announcement.headend);
  file.optional("local_address", "The address to connect from.").read(announcement.local_address);
  file.required("router_id", "The controller's BGP Identifier.")
      .read(announcement.router_id, Family::ipv4);
  file.required("asn", "The controller's AS number.").read(announcement.asn);
  file.optional("headend_asn", "The headend's AS number. Default: the same.")
      .read(announcement.headend_asn);
  file.optional("password", "The TCP MD5 key.")
      .read(announcement.password, size_t{TCP_MD5SIG_MAXKEYLEN});
  announcement.codepoints =
      read_codepoints(file.optional("codepoints", "As in the daemon's file."));
  std::vector<IpAddress> common_targets;
  file.optional("targets", "The router IDs of the headends. Default: NO_ADVERTISE.")
      .read(common_targets, Family::ipv4);

  for (const Input& item : file.required("policies", "As in the daemon's file.").items()) {
    Fields fields(item);
    const policy::PolicyKey key = read_policy_key(fields).value_or(policy::PolicyKey{});
    std::vector<IpAddress> targets = common_targets;
    fields.optional("targets", "For this policy alone.").read(targets, Family::ipv4);
    for (policy::CandidatePath& path : read_candidate_paths(fields))
      announcement.policies.push_back({key, std::move(path), targets});
  }
  return announcement;
}

bgp::Announcement load_announcement(const std::filesystem::path& file) {
  bgp::Announcement announcement;
  config::read_file(file, [&](const Input& input) { announcement = read_announcement(input); });
  return announcement;
}

void announce_file(Session& session) {
  const bgp::Announcement announcement = load_announcement(session.value("file"));
  bgp::announce(announcement, [&] {
    session.show({{"announced", announcement.policies.size()},
                  {"headend", announcement.headend.to_string()}},
                 [](const Json& done) {
                   std::cout << fmt::format(
                       "Announced {} candidate {} to {}. The session stays up until Ctrl-C.\n",
                       cell(done.at("announced")), done["announced"] == 1 ? "path" : "paths",
                       cell(done.at("headend")));
                 });
    std::cout.flush();
  });
}

}  // namespace

void add_announce_command(Commands& commands) {
  commands.push_back(
      {"announce",
       "Open a BGP session as a controller, and send the policies of a file",
       {{Argument::Kind::word, "file", "A YAML file with the session and the policies"}},
       announce_file});
}

}  // namespace srhead::features
