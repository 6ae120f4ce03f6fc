#pragma once

#include <bitset>
#include <limits>
#include <optional>
#include <span>
#include <vector>

#include "fastpath/tables/rewrite.hpp"

namespace srhead::fastpath {

// What rules can ask of a packet. Numbers are in network order.
struct RuleKey {
  using Number = std::array<uint8_t, 2>;

  Protocol protocol = Protocol::other;
  uint8_t dscp = 0;
  uint8_t transport = 0;
  bool has_ports = false;
  Number source_port{};
  Number destination_port{};
  Number port{};
  Number device{};
  Number vlan{};
  Mac destination_mac{};
  Mac source_mac{};
  Address source{};
  Address destination{};
};

struct RuleVerdict {
  std::optional<uint8_t> forwarding_class;
  bool names_port = false;
  Offset steer = 0;              // a slot
  std::optional<uint32_t> rule;  // its position, for a trace
  Address endpoint{};            // of the policy that it steers into
};

// A rule: the values that each part of the key may have.
struct Term {
  template <typename T>
  struct Bounds {
    T first = 0;
    T last = std::numeric_limits<T>::max();

    bool operator==(const Bounds&) const = default;
  };

  // By position in the key. Those of the DSCP and the transport ports are not read.
  std::array<Bounds<uint8_t>, sizeof(RuleKey)> bytes;
  std::bitset<64> dscp = ~uint64_t{0};
  Bounds<uint16_t> source_port;
  Bounds<uint16_t> destination_port;
  RuleVerdict verdict;
};

// Finds the first term that matches. For each value of each byte it keeps the set of terms that
// allow it, so a search is one read and one AND for each byte that some term cares about.
//
// A range of ports that starts or ends within a high byte has an *edge* there. A port passes the
// edge if its high byte is another one, or else if its low byte is on the right side. So any term
// is one bit in each set, and takes less than `most_bytes_per_term`.
class Classifier {
 public:
  static constexpr size_t most_bytes_per_term = 2200;

  // `class_of_dscp` stands for the terms when they ask for nothing but the DSCP.
  Classifier(std::span<const Term> terms, std::optional<std::array<uint8_t, 64>> class_of_dscp);

  bool is_empty() const { return verdicts_.empty(); }
  bool needs_only_dscp() const { return needs_only_dscp_; }

  size_t bytes() const {
    return columns_.size() * sizeof(Column) + verdicts_.size() * sizeof(RuleVerdict) +
           sizeof(*this);
  }

  // Four bits for each DSCP.
  const std::array<uint32_t, 8>& packed_classes() const { return packed_classes_; }

  const RuleVerdict& classify(const RuleKey& key) const {
    const auto* bytes = reinterpret_cast<const uint8_t*>(&key);
    const Column* column = columns_.data();
    for (size_t first = 0; first < verdicts_.size(); first += terms_per_set) {
      TermSet set = ~TermSet{};
      for (const uint8_t position : positions_) set &= (*column++)[bytes[position]];
      for (const Edge edge : edges_) {
        set &= column[0][bytes[edge.position]] | column[1][bytes[edge.position + 1]];
        column += 2;
      }
      if (set[0] != 0) return verdicts_[first + std::countr_zero(set[0])];
      if (set[1] != 0) return verdicts_[first + 64 + std::countr_zero(set[1])];
    }
    return no_match_;
  }

 private:
  using TermSet [[gnu::vector_size(16)]] = uint64_t;
  using Column = std::array<TermSet, 256>;
  static constexpr size_t terms_per_set = 128;

  struct Edge {
    uint8_t position = 0;  // of the port's high byte
    bool is_upper = false;
  };

  void add_columns(std::span<const Term> terms);

  std::vector<uint8_t> positions_;
  std::vector<Edge> edges_;
  std::vector<Column> columns_;  // for each set of terms: one for each position, two for each edge
  std::vector<RuleVerdict> verdicts_;
  RuleVerdict no_match_;
  bool needs_only_dscp_;
  std::array<uint32_t, 8> packed_classes_{};
};

}  // namespace srhead::fastpath
