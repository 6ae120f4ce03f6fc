#include "fastpath/tables/classifier.hpp"

#include <gtest/gtest.h>

#include <algorithm>
#include <random>

namespace srhead::fastpath {
namespace {

using PortRange = Term::Bounds<uint16_t>;

RuleKey key_with_ports(uint16_t source, uint16_t destination) {
  const auto number = [](uint16_t port) {
    return RuleKey::Number{static_cast<uint8_t>(port >> 8), static_cast<uint8_t>(port)};
  };
  return {.source_port = number(source), .destination_port = number(destination)};
}

bool is_within(uint16_t port, PortRange range) { return range.first <= port && port <= range.last; }

TEST(Classifier, ARangeMatchesExactlyItsPorts) {
  for (const PortRange range : std::vector<PortRange>{{0, 0},
                                                      {65535, 65535},
                                                      {0, 255},
                                                      {255, 256},
                                                      {1, 65534},
                                                      {256, 65535},
                                                      {0, 256},
                                                      {4000, 4010},
                                                      {1000, 60000},
                                                      {1024, 60000},
                                                      {1000, 1279},
                                                      {65279, 65280}}) {
    const Classifier classifier(std::array{Term{.source_port = range, .verdict = {.rule = 0}}}, {});
    for (uint32_t each = 0; each <= UINT16_MAX; ++each) {
      const auto port = static_cast<uint16_t>(each);
      ASSERT_EQ(classifier.classify(key_with_ports(port, 7)).rule.has_value(),
                is_within(port, range))
          << port << " in " << range.first << "-" << range.last;
    }
  }
}

TEST(Classifier, RandomRangesAndDscpsAgreeWithALinearSearch) {
  std::mt19937 random(11);
  const auto port = [&] {
    return static_cast<uint16_t>(random() % 12 * 256 + random() % 3 * 127 + random() % 2);
  };
  const auto range = [&] {
    const auto [first, last] = std::minmax({port(), port()});
    return PortRange{first, last};
  };
  std::vector<Term> terms;
  terms.reserve(700);
  for (uint32_t rule = 0; rule < 700; ++rule) {
    terms.push_back({.dscp = uint64_t{3} << random() % 64,
                     .source_port = range(),
                     .destination_port = range(),
                     .verdict = {.rule = rule}});
  }
  const Classifier classifier(terms, {});
  int beyond_first_set = 0;
  for (int i = 0; i < 3000; ++i) {
    const uint16_t source = port();
    const uint16_t destination = port();
    RuleKey key = key_with_ports(source, destination);
    key.dscp = static_cast<uint8_t>(random() % 64);
    const auto first = std::ranges::find_if(terms, [&](const Term& term) {
      return term.dscp[key.dscp] && is_within(source, term.source_port) &&
             is_within(destination, term.destination_port);
    });
    const auto rule = first == terms.end() ? std::nullopt : first->verdict.rule;
    ASSERT_EQ(classifier.classify(key).rule, rule);
    beyond_first_set += rule >= 128U ? 1 : 0;
  }
  EXPECT_GT(beyond_first_set, 500);
}

TEST(Classifier, TheCostliestTermsKeepToTheBoundOnMemory) {
  Term term{.dscp = 1, .source_port = {1000, 60000}, .destination_port = {1000, 60000}};
  term.bytes.fill({1, 2});
  std::vector<Term> terms(1280, term);
  terms.back().source_port = terms.back().destination_port = {7, 7};
  EXPECT_LT(Classifier(terms, {}).bytes(), terms.size() * Classifier::most_bytes_per_term);
}

}  // namespace
}  // namespace srhead::fastpath
