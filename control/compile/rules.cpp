#include "control/compile/rules.hpp"

#include <cstddef>

#include "control/compile/values.hpp"

namespace srhead::compile {

using fastpath::RuleKey;
using fastpath::Term;

namespace {

template <typename Test>
void allow_if(Term& term, size_t position, Test test) {
  for (unsigned value = 0; value < 256; ++value) {
    if (!test(value)) term.allowed[position].reset(value);
  }
}

void allow_range(Term& term, size_t position, unsigned first, unsigned last) {
  allow_if(term, position, [&](unsigned value) { return first <= value && value <= last; });
}

void allow_bytes(Term& term, size_t position, std::span<const uint8_t> bytes) {
  for (const uint8_t byte : bytes) allow_range(term, position++, byte, byte);
}

void allow_number(Term& term, size_t position, uint16_t number) {
  allow_bytes(term, position,
              std::array{static_cast<uint8_t>(number >> 8), static_cast<uint8_t>(number)});
}

void allow_prefix(Term& term, size_t position, const Prefix& prefix) {
  const unsigned family = raw(protocol_of(prefix.family()));
  allow_range(term, offsetof(RuleKey, protocol), family, family);
  const auto pattern = fastpath::Pattern::of(octets_of(prefix.address()), prefix.length());
  for (size_t i = 0; i * 8 < prefix.length(); ++i) {
    allow_if(term, position + i,
             [&](unsigned value) { return (value & pattern.mask[i]) == pattern.value[i]; });
  }
}

// A range of two-byte numbers is up to three terms: a part of a high byte, whole ones, and a part.
void allow_ports(std::vector<Term>& terms, size_t position, Range<uint16_t> range) {
  std::vector<Term> parts;
  for (unsigned first = range.first; first <= range.last;) {
    const bool whole = first % 256 == 0 && range.last - first >= 255;
    const unsigned last =
        whole ? (range.last + 1U) / 256 * 256 - 1 : std::min<unsigned>(first | 255, range.last);
    for (Term term : terms) {
      allow_range(term, offsetof(RuleKey, has_ports), 1, 1);
      allow_range(term, position, first / 256, last / 256);
      allow_range(term, position + 1, first % 256, last % 256);
      parts.push_back(term);
    }
    first = last + 1;
  }
  terms = std::move(parts);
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

std::vector<Term> terms_of(const plan::Match& match, const fastpath::Setup& setup) {
  Term term;
  allow_link(term, match, setup);
  if (match.dscp || match.protocol) {
    allow_range(term, offsetof(RuleKey, protocol), raw(fastpath::Protocol::ipv4),
                raw(fastpath::Protocol::ipv6));
  }
  if (match.dscp) {
    allow_if(term, offsetof(RuleKey, dscp),
             [&](unsigned value) { return value < match.dscp->size() && (*match.dscp)[value]; });
  }
  if (match.protocol) {
    allow_range(term, offsetof(RuleKey, transport), *match.protocol, *match.protocol);
  }
  if (match.source) allow_prefix(term, offsetof(RuleKey, source), *match.source);
  if (match.destination) allow_prefix(term, offsetof(RuleKey, destination), *match.destination);

  std::vector<Term> terms{term};
  if (match.source_port) allow_ports(terms, offsetof(RuleKey, source_port), *match.source_port);
  if (match.destination_port) {
    allow_ports(terms, offsetof(RuleKey, destination_port), *match.destination_port);
  }
  return terms;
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
  for (const plan::Rule& rule : rules) {
    fastpath::Verdict verdict{.names_port = rule.match.port.has_value(),
                              .rule = static_cast<uint32_t>(&rule - rules.data())};
    if (rule.forwarding_class) verdict.forwarding_class = raw(*rule.forwarding_class);
    if (rule.steer) verdict.steer = slots.offset_of(*rule.steer);
    verdict.endpoint = octets_of(rule.endpoint);
    for (Term& term : terms_of(rule.match, setup)) {
      term.verdict = verdict;
      terms.push_back(term);
    }
  }
  return std::make_unique<fastpath::Classifier>(terms, as_dscp_table(rules));
}

}  // namespace srhead::compile
