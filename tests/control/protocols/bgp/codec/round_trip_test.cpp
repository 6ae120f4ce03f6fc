#include <gtest/gtest.h>

#include <random>

#include "control/protocols/bgp/announcer.hpp"
#include "control/protocols/bgp/codec/open.hpp"
#include "control/protocols/bgp/codec/update.hpp"
#include "control/protocols/bgp/families/rules.hpp"
#include "tests/control/protocols/bgp/hex.hpp"

namespace srhead::bgp {
namespace {

class RoundTrip : public testing::TestWithParam<unsigned> {
 protected:
  template <typename Number = uint32_t>
  Number below(uint64_t limit) {
    return static_cast<Number>(random_() % limit);
  }
  uint32_t word() { return below(uint64_t{1} << 32); }
  bool coin() { return below(2) == 0; }

  template <typename T>
  std::optional<T> maybe(const T& value) {
    return coin() ? std::optional(value) : std::nullopt;
  }

  IpAddress address(Family family) {
    Bytes octets(16);
    for (uint8_t& octet : octets) octet = below<uint8_t>(255) + 1;
    return IpAddress(family, octets);
  }

  FamilySet families() {
    FamilySet set;
    for (const FamilyInfo& known : address_families) {
      if (coin()) set.insert(known.family);
    }
    return set;
  }

  policy::Segment segment() {
    const policy::SegmentType type{static_cast<char>('A' + below(11))};
    const auto is = [&](std::string_view types) { return types.find(raw(type)) != types.npos; };
    policy::Segment made{.type = type, .verify = coin()};
    if (is("AB") || coin()) {
      made.sid = is("BIJK") ? Sid(address(Family::ipv6)) : Sid(below<Label>(1U << 20));
      if (is("BIJK"))
        made.info = maybe(SidInfo{below<uint16_t>(65536), {32, below<uint8_t>(32), 16, 0}});
      if (!is("BIJK"))
        std::tie(made.tc, made.ttl) = std::pair(below<uint8_t>(8), below<uint8_t>(255));
    }
    if (is("AB")) return made;
    const Family family = is("CEF") ? Family::ipv4 : Family::ipv6;
    made.descriptor = policy::SegmentDescriptor(
        address(family), is("FGHJK") ? std::optional(address(family)) : std::nullopt,
        is("EGJ") ? word() : 0, is("GJ") ? word() : 0,
        is("CDIJK") ? maybe(below<uint8_t>(256)) : std::nullopt);
    return made;
  }

  policy::CandidatePath path() {
    policy::CandidatePath made{
        .preference = word(),
        .priority = maybe(below<uint8_t>(256)),
        .explicit_null = maybe(static_cast<policy::ExplicitNullPolicy>(1 + below(4))),
        .specified_bsid_only = coin(),
        .drop_upon_invalid = coin(),
        .name = std::string(below(300), below<char>(256)),
        .policy_name = std::string(below(3), below<char>(256))};
    if (coin()) made.binding_sids.push_back({below<Label>(1U << 20)});
    while (coin()) made.binding_sids.push_back({address(Family::ipv6), maybe(SidInfo{14})});
    while (below(3) == 0)
      made.constituents.push_back(
          {Color{word()}, Weight{word()}, maybe(below<ForwardingClass>(8))});
    while (!made.is_composite() && below(4) != 0) {
      auto& list = made.segment_lists.emplace_back(maybe(word() | 1U), Weight{word()});
      while (below(5) != 0) list.segments.push_back(segment());
    }
    return made;
  }

  Attributes attributes(Family next_hop) {
    Attributes made{below<RouteOrigin>(3), address(next_hop), {},
                    maybe(word()),         maybe(word()),     maybe(word())};
    while (below(4) != 0) made.as_path.prepend(Asn{1 + below(130'000)});
    while (coin()) made.cluster_list.push_back(word());
    while (coin()) made.communities.push_back(Community{word()});
    while (coin()) made.extended_communities.push_back({random_()});
    if (coin()) made.others.push_back({AttributeType{200}, 0xE0, Bytes(below(400), 7)});
    if (coin()) made.others.push_back({AttributeType::aggregator, 0xC0, hex("0001fde8 c0000204")});
    return made;
  }

  WireRoute route(AddressFamily family) {
    const Family ip = ip_family(family);
    return {{safi_of(family) == Safi::vpn ? random_() : 0,
             {address(ip), below<uint8_t>(address_bits(ip) + 1)}},
            0,
            has_label(family) ? below<Label>(1U << 20) : implicit_null};
  }

 private:
  std::mt19937_64 random_{GetParam()};
};

TEST_P(RoundTrip, Policies) {
  for (int round = 0; round < 100; ++round) {
    const AnnouncedPolicy sent{
        {Color{word()}, address(below<Family>(2))}, path(), {address(Family::ipv4)}};
    const CodePoints codepoints = coin() ? CodePoints{} : CodePoints{126, 200};
    const IpAddress next_hop = address(below<Family>(2));
    const Bytes message = encode_policy_update(sent, next_hop, codepoints);
    const Update update = decode_update(ByteView(message).subspan(header_size),
                                        {.families = all_families(), .codepoints = codepoints});
    ASSERT_FALSE(update.verdict.fault()) << update.verdict.fault()->detail;
    ASSERT_EQ(update.tunnel->path, sent.path);
    ASSERT_EQ(update.announced.at(0).routes.at(0).nlri.policy_key(), sent.key);
    ASSERT_EQ(update.announced.at(0).next_hop, next_hop);
    ASSERT_EQ(update.attributes.extended_communities.at(0).target_address(), sent.targets[0]);
  }
}

TEST_P(RoundTrip, FullMessagesOfRoutes) {
  for (int round = 0; round < 10; ++round) {
    const auto family = below<AddressFamily>(raw(AddressFamily::ipv4_sr_policy));
    const Attributes sent = attributes(coin() ? ip_family(family) : Family::ipv6);
    const bool four_octet_as = coin();
    UpdateBuilder builder(family, standard_message_size, sent, four_octet_as);
    std::vector<WireRoute> routes;
    for (WireRoute next = route(family); builder.add(next.nlri, next.label); next = route(family))
      routes.push_back(next);
    Bytes message;
    builder.finish(message);
    ASSERT_LE(message.size(), standard_message_size);

    Update update =
        decode_update(ByteView(message).subspan(header_size), {all_families(), {}, four_octet_as});
    ASSERT_FALSE(update.verdict.fault()) << update.verdict.fault()->detail;
    update.attributes.next_hop = update.announced.at(0).next_hop;
    ASSERT_EQ(update.attributes, sent);
    ASSERT_EQ(update.announced.at(0).routes, routes);
  }
}

TEST_P(RoundTrip, Opens) {
  for (int round = 0; round < 20; ++round) {
    Open sent{Asn{word()},
              std::chrono::seconds(3 + below(999)),
              address(Family::ipv4),
              families(),
              true,
              coin(),
              coin(),
              families(),
              families(),
              families()};
    sent.families.insert(AddressFamily::ipv6_vpn);
    sent.restart = maybe(RestartCapability{std::chrono::seconds(below(4096)), sent.families,
                                           sent.families & families()});
    if (sent.restart)
      sent.long_lived.emplace().time[AddressFamily::ipv6_vpn] =
          std::chrono::seconds(below(1U << 24));
    Bytes message;
    append_open(message, sent);
    ASSERT_EQ(std::get<Open>(decode_open(ByteView(message).subspan(header_size))), sent);
  }
}

TEST_P(RoundTrip, ADamagedPolicyYieldsAPathOrAReason) {
  for (int round = 0; round < 300; ++round) {
    Bytes message =
        encode_policy_update({{Color{1}, address(Family::ipv6)}, path()}, address(Family::ipv4));
    do {
      message[header_size + below(message.size() - header_size)] = below<uint8_t>(256);
    } while (coin());
    const Update update = decode_update(ByteView(message).subspan(header_size), {all_families()});
    if (const auto& fault = update.verdict.fault()) {
      ASSERT_FALSE(fault->field.empty() || fault->reason.empty() || fault->detail.empty());
    } else if (!update.announced.empty() &&
               safi_of(update.announced[0].family) == Safi::sr_policy) {
      ASSERT_TRUE(update.tunnel);
    }
  }
}

INSTANTIATE_TEST_SUITE_P(Seeds, RoundTrip, testing::Range(1U, 9U));

}  // namespace
}  // namespace srhead::bgp
