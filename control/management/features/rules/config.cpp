#include <netinet/in.h>

#include <algorithm>

#include "control/management/config/references.hpp"
#include "control/management/features/rules/dscp.hpp"
#include "control/management/features/sections.hpp"

namespace srhead::features {
namespace {

void read_dscp(const Input& input, plan::Match& match) {
  const size_t problems = input.problem_count();
  std::bitset<64> values;
  for (const Input& item : input.items()) {
    if (const auto named = named_dscp(item)) {
      values.set(*named);
    } else if (Range<uint8_t> range; item.read(range, 0U, 63U)) {
      for (unsigned value = range.first; value <= range.last; ++value) values.set(value);
    }
  }
  if (input.value() == nullptr || input.problem_count() != problems) return;
  if (values.none()) input.fail("is empty, so nothing would match");
  match.dscp = values;
}

void read_transport(Fields& fields, plan::Match& match) {
  const Input protocol = fields.optional(
      "protocol", "An IP protocol's number, or tcp, udp, sctp, icmp, icmpv6, gre or esp.");
  if (uint8_t number = 0; read_named_number(protocol, number, protocol_names()))
    match.protocol = number;
  fields.optional("source_port", "A transport port, or a range FIRST-LAST.")
      .read(match.source_port, 0U, 65535U);
  fields.optional("destination_port", "A transport port, or a range FIRST-LAST.")
      .read(match.destination_port, 0U, 65535U);
  constexpr std::array<uint8_t, 3> with_ports{IPPROTO_TCP, IPPROTO_UDP, IPPROTO_SCTP};
  if ((match.source_port || match.destination_port) && match.protocol &&
      std::ranges::count(with_ports, *match.protocol) == 0) {
    protocol.fail("only tcp, udp and sctp have ports");
  }
}

plan::Match read_match(const Input& input, const Settings& settings) {
  plan::Match match;
  Fields fields(input);
  fields.optional("port", "The port that the packet came in on.").read(match.port, settings);
  fields.optional("vlan", "Its VLAN ID.").read(match.vlan, 1U, 4094U);
  fields.optional("source_mac", "Its source MAC address.").read(match.source_mac);
  fields.optional("destination_mac", "Its destination MAC address.").read(match.destination_mac);
  fields.optional("source", "A prefix that holds its source address.").read(match.source);
  const Input destination =
      fields.optional("destination", "A prefix that holds its destination address.");
  destination.read(match.destination);
  if (match.source && match.destination && match.source->family() != match.destination->family()) {
    destination.fail("{} and the source {} are of different families", *match.destination,
                     *match.source);
  }
  read_dscp(
      fields.optional("dscp", "DSCP values, ranges FIRST-LAST, or names such as ef, af41 and cs6."),
      match);
  read_transport(fields, match);
  return match;
}

void read_forwarding_arrays(const Input& input, Settings& settings) {
  Unique<IpAddress> endpoints;
  for (const Input& item : input.items()) {
    routing::ForwardingArray array;
    Fields fields(item);
    const Input endpoint =
        fields.required("endpoint", "The next hop of the routes that use the array.");
    if (endpoint.read(array.endpoint)) endpoints.add(endpoint, array.endpoint, "endpoint");
    Unique<ForwardingClass> classes;
    for (const Input& each :
         fields
             .required("entries",
                       "A class without an entry takes entry 0, or else the shortest path.")
             .items()) {
      Fields entry(each);
      ForwardingClass index{};
      const Input number = entry.required("class", "The forwarding class.");
      if (number.read(index)) classes.add(number, index, "class");
      entry.required("color", "The colour of its policy.").read(array.colors.at(raw(index)));
    }
    settings.routing.forwarding_arrays.push_back(array);
  }
}

}  // namespace

const Choices<uint8_t>& protocol_names() {
  static const Choices<uint8_t> names{{"tcp", IPPROTO_TCP},       {"udp", IPPROTO_UDP},
                                      {"sctp", IPPROTO_SCTP},     {"icmp", IPPROTO_ICMP},
                                      {"icmpv6", IPPROTO_ICMPV6}, {"gre", IPPROTO_GRE},
                                      {"esp", IPPROTO_ESP}};
  return names;
}

routing::StaticRule read_rule(const Input& input, const Settings& settings) {
  routing::StaticRule rule;
  Fields fields(input);
  rule.match = read_match(
      fields.required("match", "A packet matches when it agrees with every key here."), settings);
  const Input forwarding_class = fields.optional("class", "The forwarding class to give it.");
  forwarding_class.read(rule.forwarding_class);
  const Input steer = fields.optional("steer", "The policy to send it into, while that is up.");
  Fields target(steer);
  rule.steer = read_policy_key(target);
  if (input.is_map() && !forwarding_class && !steer) input.fail("needs a class, a steer, or both");
  return rule;
}

void read_rules(Fields& file, Settings& settings) {
  const Input rules =
      file.optional("rules", "They classify and steer packets. The first match wins.");
  for (const Input& item : rules.items()) {
    settings.routing.rules.push_back(read_rule(item, settings));
  }
  settings.on_reload.apply(rules, settings.routing.rules);
  const Input arrays =
      file.optional("forwarding_arrays", "A policy for each forwarding class towards an endpoint.");
  read_forwarding_arrays(arrays, settings);
  settings.on_reload.apply(arrays, settings.routing.forwarding_arrays);
}

}  // namespace srhead::features
