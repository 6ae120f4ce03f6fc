#include <gtest/gtest.h>

#include "tests/fastpath/support/rig.hpp"

namespace srhead::rig {
namespace {

class Mpls : public testing::Test, protected Rig {
 protected:
  const Octets data = udp(1000);
};

TEST_F(Mpls, PushesUpToSixteenLabelsWithThePacketsTtlAndClass) {
  std::vector<uint32_t> list;
  std::vector<Entry> stack;
  while (list.size() < 16) {
    list.push_back(static_cast<uint32_t>(16000 + list.size()));
    stack.push_back({list.back(), 63, 5});
    for (const PortId port : {core, tagged_core}) {
      route_both(add(label_list(list, port)));
      for (Ip header : {ipv4(), ipv6()}) {
        header.traffic_class = 46 << 2 | 1;
        EXPECT_EQ(send_ip(edge, header(data)),
                  sent_mpls(port, labels(stack) + header.aged()(data)));
      }
    }
  }
}

TEST_F(Mpls, ALabelKeepsItsOwnTcAndTtl) {
  plan::Branch branch = plain(core);
  branch.members[0].labels = {{.label = Label{20}, .tc = 3}, {.label = Label{21}, .ttl = 9}};
  route_both(add(branch));
  EXPECT_EQ(send_ip(edge, ipv4()(data)),
            sent_mpls(core, labels({{20, 63, 3}, {21, 9}}) + ipv4().aged()(data)));
}

TEST_F(Mpls, ExplicitNullGoesOnlyUnderTheFamilyThatAsksAndHasNoOtherLabel) {
  plan::Branch branch = label_list({20});
  branch.explicit_null.ipv6 = true;
  const plan::SlotId slot = add(branch);
  route_both(slot);
  label(100, plan::PopTo{slot});
  const Octets six = ipv6()(data);
  EXPECT_EQ(send_ip(edge, ipv4()(data)), sent_mpls(core, labels({{20, 63}}) + ipv4().aged()(data)));
  EXPECT_EQ(send_ip(edge, six), sent_mpls(core, labels({{20, 63}, {2, 63}}) + ipv6().aged()(data)));
  EXPECT_EQ(send_mpls(core, labels({{100}}) + six),
            sent_mpls(core, labels({{20, 63}, {2, 63}}) + six));
  EXPECT_EQ(send_mpls(core, labels({{100}, {30}}) + six),
            sent_mpls(core, labels({{20, 63}, {30}}) + six));
  route_both(slot, Label{40});
  EXPECT_EQ(send_ip(edge, six),
            sent_mpls(core, labels({{20, 63}, {40, 63}}) + ipv6().aged()(data)));
}

TEST_F(Mpls, ExplicitNullIsTheOnlyLabelAfterAPoppedOne) {
  plan::Branch branch = plain(core);
  branch.explicit_null.ipv4 = true;
  route_both(add(branch));
  EXPECT_EQ(send_ip(edge, ipv4()(data)), sent_mpls(core, labels({{0, 63}}) + ipv4().aged()(data)));
  EXPECT_EQ(send_ip(edge, ipv6()(data)), sent_ip(core, ipv6().aged()(data)));
}

TEST_F(Mpls, ABindingSidIsReplacedWhateverLiesBelow) {
  label(100, plan::PopTo{add(label_list({20, 21}))});
  for (const Octets& payload : {ipv4()(data), Octets(30, 0)}) {
    EXPECT_EQ(send_mpls(core, labels({{100, 9, 2}}) + payload),
              sent_mpls(core, labels({{20, 8, 2}, {21, 8, 2}}) + payload));
    EXPECT_EQ(send_mpls(tagged_core, labels({{100, 9, 2}, {30, 200}}) + payload),
              sent_mpls(core, labels({{20, 8, 2}, {21, 8, 2}, {30, 200}}) + payload));
  }
}

TEST_F(Mpls, ABindingSidLeadsIntoAnSrv6Policy) {
  const auto sids = numbered_sids(2);
  label(100, plan::PopTo{add(sid_list(sids))});
  EXPECT_EQ(send_mpls(core, labels({{100, 9, 2}}) + ipv4()(data) + Octets(6, 0)),
            sent_ip(core, encapsulated(sids[0], sids, 1, ipv4()(data), 8, 2 << 5)));
  EXPECT_EQ(send_mpls(core, labels({{100}, {30}}) + ipv4()(data)),
            sent_ip(core, encapsulated(sids[0], sids, 1, labels({{30}}) + ipv4()(data))));
}

TEST_F(Mpls, SwitchingKeepsTheLabel) {
  label(100, plan::SwitchTo{add(plain(core))});
  label(101, plan::SwitchTo{add(label_list({20}))});
  const Octets packet = ipv4()(data);
  EXPECT_EQ(send_mpls(core, labels({{100, 9, 2}}) + packet),
            sent_mpls(core, labels({{100, 8, 2}}) + packet));
  EXPECT_EQ(send_mpls(core, labels({{101, 9}}) + packet),
            sent_mpls(core, labels({{20, 8}, {101, 8}}) + packet));
}

TEST_F(Mpls, PenultimateHopPoppingHandsDownTheTtlButNeverRaisesIt) {
  label(100, plan::PopTo{add(plain(core))});
  for (const Ip& header : {ipv4(), ipv6()}) {
    EXPECT_EQ(send_mpls(core, labels({{100, 61}}) + header(data)),
              sent_ip(core, header.aged(4)(data)));
    EXPECT_EQ(send_mpls(core, labels({{100, 255}}) + header(data)), sent_ip(core, header(data)));
    EXPECT_EQ(send_mpls(core, labels({{100, 9}, {30}}) + header(data)),
              sent_mpls(core, labels({{30, 8}}) + header(data)));
  }
  EXPECT_EQ(send_mpls(core, labels({{100}}) + Octets(50, 0)), dropped(DropReason::bad_payload));
}

TEST_F(Mpls, OurLabelsAndExplicitNullsLeadIntoTheirVrf) {
  label(100, plan::Terminate{});
  label(200, plan::Terminate{blue});
  route_both(add(plain(edge)));
  route_both(add(plain(tenant)), {}, blue);
  EXPECT_EQ(send_mpls(core, labels({{100, 60}}) + ipv4()(data)),
            sent_ip(edge, ipv4().aged(5)(data)));
  EXPECT_EQ(send_mpls(core, labels({{0}}) + ipv4()(data)), sent_ip(edge, ipv4().aged()(data)));
  EXPECT_EQ(send_mpls(core, labels({{2}}) + ipv6()(data)), sent_ip(edge, ipv6().aged()(data)));
  EXPECT_EQ(send_mpls(core, labels({{100, 60}, {200}}) + ipv6()(data)),
            sent_ip(tenant, ipv6().aged(5)(data)));
}

TEST_F(Mpls, ThePipeModelHidesTheTunnel) {
  reconfigure([](plan::LocalNode& node) { node.ttl_model = plan::TunnelModel::pipe; });
  route_both(add(label_list({20})));
  label(200, plan::Terminate{blue});
  route_both(add(plain(tenant)), {}, blue);
  EXPECT_EQ(send_ip(edge, ipv4()(data)),
            sent_mpls(core, labels({{20, 255}}) + ipv4().aged()(data)));
  EXPECT_EQ(send_mpls(core, labels({{200, 5, 7}}) + ipv4()(data)),
            sent_ip(tenant, ipv4().aged()(data)));
}

TEST_F(Mpls, TheUniformModelCopiesTheTcBack) {
  reconfigure([](plan::LocalNode& node) { node.dscp_model = plan::TunnelModel::uniform; });
  route_both(add(plain(edge)));
  for (Ip header : {ipv4(), ipv6()}) {
    header.traffic_class = 0xE5;
    Ip marked = header.aged();
    marked.traffic_class = 0x45;
    EXPECT_EQ(send_mpls(core, labels({{0, 64, 2}}) + header(data)), sent_ip(edge, marked(data)));
  }
}

TEST_F(Mpls, PopAndForwardLooksUpWhatIsBelow) {
  const plan::SlotId nothing = add(plan::Branch{});
  label(100, plan::PopTo{nothing});
  route_both(add(plain(edge)));
  EXPECT_EQ(send_mpls(core, labels({{100}}) + ipv4()(data)), sent_ip(edge, ipv4().aged()(data)));
  route_both(nothing);
  EXPECT_EQ(send_ip(edge, ipv4()(data)), dropped(DropReason::lookup_loop));
}

TEST_F(Mpls, RefusesUntrustedUnknownAndBottomlessStacks) {
  label(100, plan::PopTo{add(label_list({20}))});
  const Octets packet = labels({{100}}) + ipv4()(data);
  EXPECT_EQ(send_mpls(edge, packet), dropped(DropReason::untrusted_label));
  EXPECT_EQ(send_mpls(tenant, packet), dropped(DropReason::untrusted_label));
  EXPECT_EQ(send_mpls(core, labels({{101}}) + ipv4()(data)), dropped(DropReason::unknown_label));
  EXPECT_EQ(send_mpls(core, slice(labels({{100}, {30}}), 0, 6)), dropped(DropReason::truncated));
}

}  // namespace
}  // namespace srhead::rig
