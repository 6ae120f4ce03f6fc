#include "control/fib/compiler/rules.hpp"

#include <algorithm>
#include <cstddef>

#include "control/fib/compiler/values.hpp"

namespace srhead::compiler {

using fastpath::RuleKey;
using fastpath::Term;

namespace {

void allow_range(Term& term, size_t position, uint8_t first, uint8_t last) {
  Term::Bounds<uint8_t>& bounds = term.bytes.at(position);
  bounds = {std::max(bounds.first, first), std::min(bounds.last, last)};
}

void allow_bytes(Term& term, size_t position, std::span<const uint8_t> bytes) {
  for (const uint8_t byte : bytes) allow_range(term, position++, byte, byte);
}

void allow_number(Term& term, size_t position, uint16_t number) {
  allow_bytes(term, position,
              std::array{static_cast<uint8_t>(number >> 8), static_cast<uint8_t>(number)});
}

void allow_prefix(Term& term, size_t position, const Prefix& prefix) {
  const uint8_t family = raw(protocol_of(prefix.family()));
  allow_range(term, offsetof(RuleKey, protocol), family, family);
  const auto pattern = fastpath::Pattern::of(octets_of(prefix.address()), prefix.length());
  for (size_t i = 0; i * 8 < prefix.length(); ++i) {
    allow_range(term, position + i, pattern.value[i],
                static_cast<uint8_t>(pattern.value[i] | ~pattern.mask[i]));
  }
}

void allow_ports(Term& term, const plan::Match& match) {
  if (match.source_port || match.destination_port)
    allow_range(term, offsetof(RuleKey, has_ports), 1, 1);
  if (const auto& ports = match.source_port) term.source_port = {ports->first, ports->last};
  if (const auto& ports = match.destination_port)
    term.destination_port = {ports->first, ports->last};
}

void allow_link(Term& term, const plan::Match& match, const fastpath::Setup& setup) {
  if (match.port) {
    // A device beside a VLAN means that VLAN on it.
    const bool by_device = match.vlan && setup.ports.at(raw(*match.port)).vlan == 0;
    allow_number(term, by_device ? offsetof(RuleKey, device) : offsetof(RuleKey, port),
                 raw(*match.port));
  }
  if (match.vlan) allow_number(term, offsetof(RuleKey, vlan), *match.vlan);
  if (match.source_mac) allow_bytes(term, offsetof(RuleKey, source_mac), match.source_mac->octets);
  if (match.destination_mac) {
    allow_bytes(term, offsetof(RuleKey, destination_mac), match.destination_mac->octets);
  }
}

Term term_of(const plan::Match& match, const fastpath::Setup& setup) {
  Term term;
  allow_link(term, match, setup);
  if (match.dscp || match.protocol) {
    allow_range(term, offsetof(RuleKey, protocol), raw(fastpath::Protocol::ipv4),
                raw(fastpath::Protocol::ipv6));
  }
  if (match.dscp) term.dscp = *match.dscp;
  if (match.protocol) {
    allow_range(term, offsetof(RuleKey, transport), *match.protocol, *match.protocol);
  }
  if (match.source) allow_prefix(term, offsetof(RuleKey, source), *match.source);
  if (match.destination) allow_prefix(term, offsetof(RuleKey, destination), *match.destination);
  allow_ports(term, match);
  return term;
}

std::optional<std::array<uint8_t, 64>> as_dscp_table(std::span<const plan::Rule> rules) {
  std::array<uint8_t, 64> classes{};
  for (auto rule = rules.rbegin(); rule != rules.rend(); ++rule) {
    const auto& dscp = rule->match.dscp;
    if (rule->steer || !dscp || rule->match != plan::Match{.dscp = dscp}) return std::nullopt;
    for (size_t value = 0; value < classes.size(); ++value) {
      if ((*dscp)[value]) classes[value] = raw(rule->forwarding_class.value_or(ForwardingClass{}));
    }
  }
  return classes;
}

}  // namespace

std::unique_ptr<const fastpath::Classifier> compile_rules(std::span<const plan::Rule> rules,
                                                          const fastpath::Setup& setup,
                                                          Slots& slots) {
  std::vector<Term> terms;
  terms.reserve(rules.size());
  for (const plan::Rule& rule : rules) {
    fastpath::RuleVerdict verdict{.names_port = rule.match.port.has_value(),
                                  .rule = static_cast<uint32_t>(&rule - rules.data())};
    if (rule.forwarding_class) verdict.forwarding_class = raw(*rule.forwarding_class);
    if (rule.steer) verdict.steer = slots.offset_of(*rule.steer);
    verdict.endpoint = octets_of(rule.endpoint);
    terms.emplace_back(term_of(rule.match, setup)).verdict = verdict;
  }
  return std::make_unique<fastpath::Classifier>(terms, as_dscp_table(rules));
}

}  // namespace srhead::compiler
