#include "fastpath/tables/classifier.hpp"

#include <algorithm>
#include <cstddef>

namespace srhead::fastpath {
namespace {

using ByteBounds = Term::Bounds<uint8_t>;
using PortBounds = Term::Bounds<uint16_t>;

constexpr size_t dscp_position = offsetof(RuleKey, dscp);
constexpr size_t source_port_position = offsetof(RuleKey, source_port);
constexpr size_t destination_port_position = offsetof(RuleKey, destination_port);

uint8_t high_byte(uint16_t port) { return static_cast<uint8_t>(port >> 8); }
uint8_t low_byte(uint16_t port) { return static_cast<uint8_t>(port); }

bool spans_high_bytes(PortBounds ports) { return high_byte(ports.first) != high_byte(ports.last); }

PortBounds ports_at(const Term& term, size_t position) {
  return position == source_port_position ? term.source_port : term.destination_port;
}

// What the term asks of one byte, whatever the others are.
ByteBounds bounds_at(const Term& term, size_t position) {
  for (const size_t start : {source_port_position, destination_port_position}) {
    const PortBounds ports = ports_at(term, start);
    if (position == start) return {high_byte(ports.first), high_byte(ports.last)};
    if (position != start + 1) continue;
    if (spans_high_bytes(ports)) return {};
    return {low_byte(ports.first), low_byte(ports.last)};
  }
  return term.bytes[position];
}

bool cares_about(const Term& term, size_t position) {
  return position == dscp_position ? !term.dscp.all() : bounds_at(term, position) != ByteBounds{};
}

// A port passes an edge if either of its bytes is within these.
struct EdgeBounds {
  ByteBounds high;
  ByteBounds low;
};

EdgeBounds edge_of(PortBounds ports, bool is_upper) {
  if (!spans_high_bytes(ports)) return {};
  if (is_upper) {
    return {{.last = static_cast<uint8_t>(high_byte(ports.last) - 1)},
            {.last = low_byte(ports.last)}};
  }
  return {{.first = static_cast<uint8_t>(high_byte(ports.first) + 1)},
          {.first = low_byte(ports.first)}};
}

}  // namespace

Classifier::Classifier(std::span<const Term> terms,
                       std::optional<std::array<uint8_t, 64>> class_of_dscp)
    : needs_only_dscp_(class_of_dscp.has_value()) {
  static_assert((sizeof(RuleKey) + 8) * sizeof(Column) / terms_per_set + sizeof(RuleVerdict) <
                most_bytes_per_term);
  for (size_t dscp = 0; class_of_dscp && dscp < class_of_dscp->size(); ++dscp) {
    packed_classes_[dscp / 8] |= uint32_t{(*class_of_dscp)[dscp]} << dscp % 8 * 4;
  }
  for (size_t position = 0; position < sizeof(RuleKey); ++position) {
    const auto cares = [&](const Term& term) { return cares_about(term, position); };
    // The first byte is always read, so that the unused end of the last set never matches.
    if (position == 0 || std::ranges::any_of(terms, cares)) {
      positions_.push_back(static_cast<uint8_t>(position));
    }
  }
  for (const Edge edge :
       {Edge{source_port_position, false}, Edge{source_port_position, true},
        Edge{destination_port_position, false}, Edge{destination_port_position, true}}) {
    const auto has_edge = [&](const Term& term) {
      return edge_of(ports_at(term, edge.position), edge.is_upper).low != ByteBounds{};
    };
    if (std::ranges::any_of(terms, has_edge)) edges_.push_back(edge);
  }

  const size_t sets = (terms.size() + terms_per_set - 1) / terms_per_set;
  columns_.reserve(sets * (positions_.size() + 2 * edges_.size()));
  for (size_t first = 0; first < terms.size(); first += terms_per_set) {
    add_columns(terms.subspan(first, std::min(terms_per_set, terms.size() - first)));
  }
  verdicts_.reserve(terms.size());
  for (const Term& term : terms) verdicts_.push_back(term.verdict);
}

// Each term first marks only the values at which it starts and stops to match. A running XOR then
// fills in the rest, so the work does not depend on how wide the bounds are.
void Classifier::add_columns(std::span<const Term> terms) {
  const size_t start = columns_.size();
  columns_.resize(start + positions_.size() + 2 * edges_.size());
  for (size_t i = 0; i < terms.size(); ++i) {
    const Term& term = terms[i];
    const auto allow = [i](Column& column, ByteBounds bounds) {
      if (bounds.first > bounds.last) return;
      column[bounds.first][i / 64] ^= uint64_t{1} << i % 64;
      if (bounds.last != UINT8_MAX) column[bounds.last + 1][i / 64] ^= uint64_t{1} << i % 64;
    };
    Column* column = &columns_[start];
    for (const uint8_t position : positions_) {
      if (position == dscp_position && !term.dscp.all()) {
        for (uint8_t dscp = 0; dscp < 64; ++dscp) {
          if (term.dscp[dscp]) allow(*column, {dscp, dscp});
        }
      } else {
        allow(*column, bounds_at(term, position));
      }
      ++column;
    }
    for (const Edge edge : edges_) {
      const auto [high, low] = edge_of(ports_at(term, edge.position), edge.is_upper);
      allow(*column++, high);
      allow(*column++, low);
    }
  }
  for (Column& column : std::span(columns_).subspan(start)) {
    for (size_t value = 1; value < column.size(); ++value) column[value] ^= column[value - 1];
  }
}

}  // namespace srhead::fastpath
