#include "control/api/writable.hpp"

#include <algorithm>
#include <array>

#include "control/settings/schema.hpp"
#include "control/settings/sections/references.hpp"
#include "control/settings/sections/sections.hpp"
#include "control/settings/sections/topology.hpp"

namespace srhead::api {
namespace {

using settings::Change;
using settings::Object;
using settings::Settings;
using settings::Value;

// The work or memory for these lists grows with the square of their length, or with the length of
// another. One request could so hold up the daemon, and then each start. What is already stored,
// and the file, are not held to this, since they must go on loading.
constexpr auto longest_lists = std::to_array<std::pair<std::string_view, size_t>>({
    {"colors", 64},
    {"binding_sid", 256},
    {"address", 64},
    {"addresses", 64},
    {"index", 256},
    {"sids", 256},
});

bool has_short_lists(const Input& input) {
  const Value& value = *input.value();
  const auto is_nested = [](const Value& each) { return !each.children.empty(); };
  if (std::ranges::none_of(value.children, is_nested)) return true;
  if (!input.is_map()) return std::ranges::all_of(input.items(), has_short_lists);
  for (const auto& [key, most] : longest_lists) {
    const Value* list = value.find(key);
    if (list == nullptr || list->children.size() <= most) continue;
    input.peek(key).fail("has {} items, and a request may give {}", list->children.size(), most);
    return false;
  }
  return std::ranges::all_of(value.children, [&](const Value& member) {
    const Input inner = input.peek(member.key);
    return !inner || has_short_lists(inner);
  });
}

// A body may leave out the keys that its path already gives.
template <typename Read>
auto read_with(const Input& body, const std::map<std::string, std::string>& from_path, Read read) {
  if (body.shape() != nullptr) {
    auto object = read(body);
    for (settings::Shape& member : body.shape()->members)
      member.required &= !from_path.contains(std::string(member.key));
    return object;
  }
  if (!body.is_map()) return read(body);
  Value whole = *body.value();
  for (const auto& [key, text] : from_path) {
    if (whole.find(key) == nullptr)
      whole.children.push_back({.kind = Value::Kind::scalar, .key = key, .text = text});
  }
  return read(body.holding(whole));
}

void expect_as_in_path(const Input& body, std::string_view key, bool same) {
  if (!same && body.problem_count() == 0) body.peek(key).fail("differs from the one in the path");
}

Change read_path_change(Fields& parameters, const Input* body, const Settings& /*names*/) {
  const policy::PolicyKey key = settings::read_policy_key(parameters).value_or(policy::PolicyKey{});
  uint32_t discriminator = 0;
  parameters.required("discriminator", "Tells the policy's paths apart.").read(discriminator);
  Change change{settings::candidate_path_path(key, discriminator)};
  if (body == nullptr) return change;
  const auto path = std::make_shared<policy::CandidatePath>(read_with(
      *body, {{"discriminator", std::to_string(discriminator)}}, settings::read_candidate_path));
  expect_as_in_path(*body, "discriminator", path->id.discriminator == discriminator);
  change.object = std::make_shared<Object>(settings::ConfiguredPath{key, path});
  return change;
}

Change read_route_change(Fields& parameters, const Input* body, const Settings& names) {
  std::string vrf;
  InterfaceAddress start;
  settings::read_name(parameters.required("vrf", "The VRF; the global table is 'default'."), vrf,
                      64);
  const Input address = parameters.required("address", "The prefix's address.");
  const uint8_t longest = address.read(start.address) ? address_bits(start.address.family())
                                                      : address_bits(Family::ipv6);
  if (parameters.required("length", "The prefix's length.").read(start.length, 0U, longest) &&
      start.subnet().address() != start.address) {
    address.fail("{} has bits set after its length; its prefix is {}", start, start.subnet());
  }
  const Prefix prefix = start.subnet();
  Change change{settings::route_path(vrf, prefix)};
  if (body == nullptr) return change;
  const auto route = read_with(*body, {{"vrf", vrf}, {"prefix", prefix.to_string()}},
                               [&](const Input& whole) { return read_route(whole, names); });
  expect_as_in_path(*body, "prefix", route.prefix == prefix);
  expect_as_in_path(*body, "vrf", settings::name_of(route.vrf, names.routing) == vrf);
  change.object = std::make_shared<Object>(route);
  return change;
}

Change read_rule_change(Fields& parameters, const Input* body, const Settings& names) {
  uint32_t number = 0;
  parameters
      .required("number", "Rules from REST are tried by rising number, before those of the file.")
      .read(number);
  Change change{fmt::format("{}{}", settings::rules_path, number)};
  if (body != nullptr)
    change.object =
        std::make_shared<Object>(settings::NumberedRule{number, read_rule(*body, names)});
  return change;
}

Change read_peer_change(Fields& parameters, const Input* body, const Settings& names) {
  const std::optional<PeerName> given = read_peer_name(parameters);
  const PeerName name = given.value_or(PeerName{});
  Change change{settings::peer_path(name.vrf, name.address)};
  if (body == nullptr || (!given && body->shape() == nullptr)) return change;
  const auto peer = read_with(*body, {{"address", name.address.to_string()}, {"vrf", name.vrf}},
                              [&](const Input& whole) { return read_peer(whole, names); });
  expect_as_in_path(*body, "address", peer.address == name.address);
  expect_as_in_path(*body, "vrf", settings::name_of(peer.vrf, names.routing) == name.vrf);
  if (names.bgp.asn == Asn{}) body->fail("BGP needs router.asn in the configuration file");
  change.object = std::make_shared<Object>(peer);
  return change;
}

Change read_topology_change(Fields& /*parameters*/, const Input* body, const Settings& names) {
  Change change{std::string(settings::topology_path)};
  if (body != nullptr)
    change.object =
        std::make_shared<Object>(settings::StaticTopology{read_topology_elements(*body, names)});
  return change;
}

bool read_up(const Input* body) {
  bool up = true;
  if (body != nullptr) Fields(*body).required("up", "The administrative state.").read(up);
  return up;
}

Change read_policy_state(Fields& parameters, const Input* body, const Settings& /*names*/) {
  const policy::PolicyKey key = settings::read_policy_key(parameters).value_or(policy::PolicyKey{});
  return {.path = settings::policy_path(key),
          .object = read_up(body) ? nullptr : std::make_shared<Object>(settings::ShutPolicy{key}),
          .may_be_absent = true};
}

// A port that has left the file can still be brought up, which removes what is stored for it.
Change read_port_state(Fields& parameters, const Input* body, const Settings& names) {
  std::string name;
  const bool named = settings::read_name(parameters.required("name", "The port's name."), name, 64);
  const auto port = settings::find_port(name, names.routing);
  Change change{.path = "/v1/ports/" + name, .may_be_absent = port.has_value()};
  if (read_up(body) || !named) return change;
  if (!port) throw Error(404, fmt::format("no port is named {}", settings::excerpt(name)));
  change.object = std::make_shared<Object>(settings::ShutPort{*port});
  return change;
}

}  // namespace

const std::vector<Writable>& writables() {
  static const std::vector<Writable> kinds{
      {"/v1/policies/{color}/{endpoint}/candidate-paths/{discriminator}", "PUT",
       "Add or replace a candidate path", "Remove a candidate path", read_path_change},
      {"/v1/routes/{vrf}/{address}/{length}", "PUT", "Add or replace a static route",
       "Remove a static route", read_route_change},
      {"/v1/rules/{number}", "PUT", "Add or replace a rule", "Remove a rule", read_rule_change},
      {"/v1/bgp/peers/{peer}", "PUT", "Add or replace a BGP peer", "Remove a BGP peer",
       read_peer_change},
      {settings::topology_path, "PUT", "Replace the static topology",
       "Return to the file's topology", read_topology_change},
      {"/v1/policies/{color}/{endpoint}", "PATCH", "Shut a policy down, or bring it up", "",
       read_policy_state},
      {"/v1/ports/{name}", "PATCH", "Shut a port down, or bring it up", "", read_port_state},
  };
  return kinds;
}

Change read_change(const Writable& kind, Fields& parameters, const Input* body,
                   const Settings& names) {
  bool readable = body == nullptr || body->has_long_form();
  if (!readable) body->fail("the body must be a map of keys and values");
  if (body != nullptr && body->is_map()) readable = has_short_lists(*body);
  Change change = kind.read(parameters, readable ? body : nullptr, names);
  if (body != nullptr && body->is_map() && body->problem_count() == 0)
    change.text = to_text(settings::json_of(*body->value()));
  return change;
}

std::optional<PeerName> PeerName::parse(std::string_view text) {
  const size_t sign = text.find('@');
  const auto address = IpAddress::parse(text.substr(0, sign));
  const std::string_view vrf =
      sign == std::string_view::npos ? settings::global_vrf_name : text.substr(sign + 1);
  if (!address || escaped(vrf) != vrf) return std::nullopt;
  return PeerName{*address, std::string(vrf)};
}

std::optional<PeerName> read_peer_name(Fields& parameters) {
  PeerName name;
  const Input input =
      parameters.required("peer", "The peer's address, with @VRF after it if it is in one.");
  return read_parsed(input, name, "ADDRESS or ADDRESS@VRF") ? std::optional(name) : std::nullopt;
}

std::optional<std::pair<const Writable*, Value>> find_writable(std::string_view path) {
  for (const Writable& kind : writables()) {
    if (auto parameters = match_path(kind.path, path))
      return std::pair(&kind, std::move(*parameters));
  }
  return std::nullopt;
}

}  // namespace srhead::api
