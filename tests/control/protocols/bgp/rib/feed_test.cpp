#include "control/protocols/bgp/families/sr_policy.hpp"
#include "tests/control/protocols/bgp/rib/fixture.hpp"

namespace srhead::bgp {
namespace {

using testing::ElementsAre;
using testing::IsEmpty;
using testing::SizeIs;

class Export : public RibFixture {
 protected:
  Feed feed_to(const Neighbor& to, AddressFamily family = AddressFamily::ipv4_unicast) {
    return {rib, family, {to.get(), ip("10.0.0.254"), {.four_octet_as = true}}};
  }

  // All but End-of-RIB.
  std::vector<Update> drain(Feed& feed) {
    Bytes& out = streams_.emplace_back();
    while (feed.has_updates()) feed.fill(out);
    std::vector<Update> updates;
    for (ByteView rest = out; !rest.empty();) {
      const ByteView body = std::get<Message>(first_message(rest, standard_message_size)).body;
      rest = rest.subspan(header_size + body.size());
      Update update = decode_update(body, {all_families()});
      EXPECT_FALSE(update.verdict.fault());
      if (!update.end_of_rib) updates.push_back(std::move(update));
    }
    return updates;
  }

  std::vector<Update> told(const Neighbor& to, AddressFamily family = AddressFamily::ipv4_unicast) {
    Feed feed = feed_to(to, family);
    return drain(feed);
  }

  const Neighbor plain = peer(1);
  const Neighbor client = peer(2, {.reflector_client = true});
  const Neighbor external = peer(3, {.asn = Asn{1}});
  const Neighbor trusted = peer(4, {.asn = Asn{1}, .send_policies = true, .send_routes = true});

 private:
  std::deque<Bytes> streams_;
};

TEST_F(Export, ReflectsAPolicyUntouchedEvenIfItIsNotForUs) {
  const Attributes attributes{
      .extended_communities = {ExtendedCommunity::target(ip("192.0.2.77"))}};
  Update update = policy_update(attributes);
  const Bytes odd = hex("000f[63(0102) 0c(ffff 00000001)]");
  update.raw_tunnel = odd;
  receive(plain, update);
  const Update heard = told(client, AddressFamily::ipv4_sr_policy).at(0);
  EXPECT_THAT(odd, testing::ElementsAreArray(heard.raw_tunnel.begin(), heard.raw_tunnel.end()));
  EXPECT_EQ(heard.attributes.originator_id, ip("10.0.0.1").to_ipv4());
  EXPECT_THAT(heard.attributes.cluster_list, ElementsAre(ip("192.0.2.1").to_ipv4()));
  EXPECT_EQ(heard.attributes.extended_communities, attributes.extended_communities);
  for (const Neighbor& to : {plain, peer(9), external})
    EXPECT_THAT(told(to, AddressFamily::ipv4_sr_policy), IsEmpty());
  EXPECT_EQ(told(trusted, AddressFamily::ipv4_sr_policy).at(0).attributes.as_path.to_string(),
            "65000");
}

TEST_F(Export, PassesOnNoPolicyThatIsOnlyToleratedHere) {
  const Neighbor stray = peer(9, {.tolerance = {.accept_untargeted = true}});
  for (const Attributes& attributes :
       {Attributes{}, Attributes{.extended_communities = {{target("65000:1").bits}}}}) {
    receive(stray, policy_update(attributes));
    EXPECT_THAT(told(client, AddressFamily::ipv4_sr_policy), IsEmpty());
  }
}

TEST_F(Export, KeepsNoTunnelAttributeThatNobodyCouldBeSent) {
  plain->has_policy_receivers =
      passes_policies(*plain, *external) || passes_policies(*plain, *peer(9));
  receive(plain, policy_update(for_us));
  EXPECT_THAT(rib.table(AddressFamily::ipv4_sr_policy, global_vrf)
                  .find(policy_nlri)
                  ->offered->policy->tunnel,
              IsEmpty());
  EXPECT_THAT(sinks.policies, SizeIs(1));
}

TEST_F(Export, WithdrawsAPolicyThatMayNoLongerTravel) {
  Attributes silenced = for_us;
  silenced.communities = {Community::no_advertise};
  Feed feed = feed_to(client, AddressFamily::ipv4_sr_policy);
  for (const Update& successor :
       {policy_update(silenced), policy_update(for_us, {.name = std::string(5000, 'x')})}) {
    receive(plain, policy_update(for_us));
    EXPECT_THAT(drain(feed).at(0).announced, SizeIs(1));
    Update update = successor;
    update.raw_tunnel = tunnel = encode_tunnel(update.tunnel->path, {});
    receive(plain, update);
    EXPECT_THAT(drain(feed).at(0).withdrawn, SizeIs(1));
  }
}

TEST_F(Export, SendsRoutesOverEbgpOnlyOnRequestAndAsItsOwn) {
  announce(plain,
           {.as_path = {{{false, {Asn{7}}}}}, .med = 5, .local_pref = 200, .cluster_list = {9}});
  EXPECT_THAT(told(external), IsEmpty());
  EXPECT_EQ(told(trusted).at(0).attributes,
            (Attributes{.next_hop = ip("10.0.0.254"), .as_path = {{{false, {our_as, Asn{7}}}}}}));
  announce(plain, {.communities = {Community::no_export}});
  EXPECT_THAT(told(trusted), IsEmpty());
  EXPECT_EQ(told(client).at(0).attributes.next_hop, ip("192.0.2.4"));
}

TEST_F(Export, HoldsBackWhatThePeerCannotRead) {
  announce(plain, {.next_hop = ip("2001:db8::4")});
  EXPECT_THAT(told(client), IsEmpty());
  announce(plain, {.communities = {Community::llgr_stale}});
  EXPECT_THAT(told(client), IsEmpty());
}

TEST_F(Export, WithholdsARouteWhoseAttributeHasOutgrownItsLength) {
  announce(plain, {.as_path = {std::vector(100, AsSegment{false, std::vector(255, Asn{7})})}});
  EXPECT_THAT(told(client), IsEmpty());
}

TEST_F(Export, ReflectsLinkStateButReportsPoliciesOnlyOnRequest) {
  const Bytes ours = hex("0005[09 0000000000000000]");
  const Bytes theirs = hex("0063[abcd]");
  const Attributes attributes{
      .others = {{AttributeType::link_state, optional_flag, hex("1234[]")}}};
  rib.set_own_path(AddressFamily::link_state, global_vrf, Nlri::of(ours), attributes);
  receive(plain, {.announced = {{AddressFamily::link_state, ip("192.0.2.4"), {{Nlri::of(theirs)}}}},
                  .attributes = attributes});
  const std::vector<Update> reflected = told(client, AddressFamily::link_state);
  ASSERT_THAT(reflected, SizeIs(1));
  EXPECT_THAT(reflected[0].announced.at(0).routes, ElementsAre(WireRoute{Nlri::of(theirs)}));
  EXPECT_EQ(reflected[0].attributes.others, attributes.others);
  EXPECT_THAT(told(peer(9, {.report_policies = true}), AddressFamily::link_state)
                  .at(0)
                  .announced.at(0)
                  .routes,
              ElementsAre(WireRoute{Nlri::of(ours)}));
}

TEST_F(Export, AnnouncesNetworksWithoutTouchingForwarding) {
  Feed feed = feed_to(external);
  announce(plain);
  rib.set_networks({{.prefix = prefix, .colors = {{Color{100}}}, .label = Label{16001}}});
  EXPECT_THAT(drain(feed).at(0).attributes.colors(), ElementsAre(routing::RouteColor{Color{100}}));
  EXPECT_EQ(told(plain, AddressFamily::ipv4_labeled).at(0).announced.at(0).routes.at(0).label,
            Label{16001});
  rib.set_networks({});
  EXPECT_THAT(drain(feed).at(0).withdrawn, SizeIs(1));
  EXPECT_EQ(sinks.changes, 1);
}

TEST_F(Export, AnnouncesAVrfsRoutesWithItsLabelOrSid) {
  announce(peer(5, {.asn = Asn{1}, .vrf = blue}),
           {.extended_communities = {{target("65000:2").bits}}});
  rib.set_networks({{.prefix = prefix, .vrf = red}});
  const std::vector<Update> heard = told(plain, AddressFamily::ipv4_vpn);
  EXPECT_THAT(heard.at(0).announced.at(0).routes,
              ElementsAre(WireRoute{{rd("65000:1"), prefix}, 0, Label{1001}}));
  EXPECT_THAT(heard.at(0).attributes.extended_communities,
              ElementsAre(ExtendedCommunity{target("65000:1").bits}));
  EXPECT_EQ(heard.at(0).announced.at(0).next_hop, ip("10.0.0.254"));
  EXPECT_THAT(heard.at(1).announced.at(0).routes, ElementsAre(WireRoute{{rd("65000:2"), prefix}}));
  EXPECT_EQ(heard.at(1).attributes.service, (Srv6Service{ip("fc00:0:1::d2"), 20}));
  EXPECT_THAT(told(client), IsEmpty());
}

TEST_F(Export, GivesACustomerTheRoutesOfItsVpnAlone) {
  receive(plain, route_update({.extended_communities = {{target("65000:1").bits}}},
                              {{9, prefix}, 0, Label{16}}, Safi::vpn));
  EXPECT_EQ(told(peer(5, {.asn = Asn{1}, .vrf = blue})).at(0).attributes,
            (Attributes{.next_hop = ip("10.0.0.254"), .as_path = {{{false, {our_as}}}}}));
  EXPECT_THAT(told(peer(6, {.asn = Asn{1}, .vrf = red})), IsEmpty());
  EXPECT_THAT(told(peer(7), AddressFamily::ipv4_vpn), IsEmpty());
}

TEST_F(Export, KeepsNoBacklogForAPeerThatIsBehind) {
  const RibTable& table = rib.table(AddressFamily::ipv4_unicast, global_vrf);
  Feed feed = feed_to(client);
  announce(plain);
  drain(feed);
  for (uint32_t number = 0; number < 1000; ++number) {
    const WireRoute passing{{0, Prefix::host(IpAddress::from_ipv4(number))}};
    receive(plain, route_update({}, passing));
    announce(plain, {.med = number});
    rib.withdraw(*plain, AddressFamily::ipv4_unicast, passing);
  }
  EXPECT_EQ(table.size(), 1);
  const std::vector<Update> heard = drain(feed);
  ASSERT_THAT(heard, SizeIs(1));
  EXPECT_EQ(heard[0].attributes.med, 999);
  feed.refresh();
  EXPECT_THAT(drain(feed), SizeIs(1));
}

TEST_F(Export, PacksRoutesAndForgetsThemWithTheSession) {
  const auto host = [](uint32_t number) {
    return WireRoute{{0, Prefix::host(IpAddress::from_ipv4(number))}};
  };
  {
    Feed feed = feed_to(client);
    for (uint32_t number = 0; number < 1000; ++number)
      receive(plain, route_update({}, host(number)));
    EXPECT_THAT(drain(feed), SizeIs(2));
    EXPECT_EQ(feed.advertised(), 1000);
    for (uint32_t number = 0; number < 1000; ++number)
      rib.withdraw(*plain, AddressFamily::ipv4_unicast, host(number));
  }
  settle();
  EXPECT_EQ(rib.table(AddressFamily::ipv4_unicast, global_vrf).size(), 0);
}

}  // namespace
}  // namespace srhead::bgp
