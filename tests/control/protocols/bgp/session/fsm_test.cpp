#include "control/protocols/bgp/session/fsm.hpp"

#include <gmock/gmock.h>

#include "tests/control/protocols/bgp/hex.hpp"

namespace srhead::bgp {
namespace {

using namespace std::chrono_literals;
using testing::ElementsAre;

const Clock::time_point start{};

class Session : public testing::Test {
 protected:
  Session() { EXPECT_THAT(sent(), ElementsAre(MessageType::open)); }

  Fsm::Event receive(MessageType type, const std::string& body = "",
                     Clock::time_point now = start) {
    return fsm.receive({type, hex(body)}, now);
  }

  void establish(const std::string& hold_time = "001e") {
    ASSERT_EQ(receive(MessageType::open, "04 fde8" + hold_time + "c0000264 ()"),
              Fsm::Event::opened);
    fsm.confirm(start);
    ASSERT_THAT(sent(), ElementsAre(MessageType::keepalive));
    ASSERT_EQ(receive(MessageType::keepalive), Fsm::Event::established);
  }

  std::vector<MessageType> sent() {
    std::vector<MessageType> types;
    while (!fsm.outbox().empty()) {
      const auto message = std::get<Message>(first_message(fsm.outbox(), standard_message_size));
      if (message.type == MessageType::notification)
        error = decode_notification(message.body).error;
      types.push_back(message.type);
      fsm.written(header_size + message.body.size());
    }
    return types;
  }

  std::optional<ErrorCode> error_sent() {
    sent();
    return error;
  }

  const Open local{Asn{65000}, 90s, ip("192.0.2.1"), {AddressFamily::ipv4_unicast}, true};
  Fsm fsm{local, Asn{65000}, start};
  std::optional<ErrorCode> error;
};

TEST_F(Session, KeepsAliveAtAThirdOfTheShorterHoldTime) {
  establish();
  EXPECT_EQ(fsm.deadline(), start + 10s);
  fsm.expire(start + 9s);
  EXPECT_THAT(sent(), ElementsAre());
  fsm.expire(start + 10s);
  EXPECT_THAT(sent(), ElementsAre(MessageType::keepalive));
}

TEST_F(Session, EndsAHoldTimeAfterTheLastMessage) {
  establish();
  EXPECT_EQ(receive(MessageType::update, "[] []", start + 20s), Fsm::Event::update);
  fsm.expire(start + 49s);
  EXPECT_EQ(fsm.state(), SessionState::established);
  fsm.expire(start + 50s);
  EXPECT_EQ(error_sent(), ErrorCode::hold_timer_expired);
  EXPECT_EQ(fsm.ending()->cause, Ending::Cause::hold_timer);
}

TEST_F(Session, HasNoTimersWithAHoldTimeOfZero) {
  establish("0000");
  EXPECT_EQ(fsm.deadline(), Clock::time_point::max());
}

TEST_F(Session, WaitsFourMinutesForAnOpen) {
  fsm.expire(start + 4min);
  EXPECT_EQ(error_sent(), ErrorCode::hold_timer_expired);
}

TEST_F(Session, QueuesNothingForAPeerThatDoesNotReadAndGivesUpOnIt) {
  establish();
  Clock::time_point now = start;
  for (; !fsm.ending() && now < start + 1h; now += 10s) {
    ASSERT_LE(fsm.outbox().size(), header_size);
    receive(MessageType::keepalive, "", now);
    fsm.expire(now);
  }
  EXPECT_EQ(error_sent(), ErrorCode::send_hold_timer_expired);
  EXPECT_GT(now, start + 8min);
}

TEST_F(Session, RefusesBadOpens) {
  const std::vector<std::pair<std::string, ErrorCode>> cases{
      {"03 fde8 005a c0000264 ()", ErrorCode::unsupported_version},
      {"04 fde9 005a c0000264 ()", ErrorCode::bad_peer_as},
      {"04 fde8 005a c0000264 (02(41(00010000)))", ErrorCode::bad_peer_as},
      {"04 fde8 0002 c0000264 ()", ErrorCode::unacceptable_hold_time},
      {"04 fde8 005a 00000000 ()", ErrorCode::bad_identifier},
      {"04 fde8 005a c0000201 ()", ErrorCode::bad_identifier},
      {"04 fde8 005a c0000264 (01())", ErrorCode::unsupported_parameter},
      {"04 fde8 005a c0000264 (02(01 09))", ErrorCode::malformed_open},
      {"04 fde8 005a c0000264 (02(01(0002 00 01)))", ErrorCode::unsupported_capability},
  };
  for (const auto& [body, expected] : cases) {
    fsm = Fsm(local, Asn{65000}, start);
    EXPECT_EQ(receive(MessageType::open, body), Fsm::Event::none) << body;
    EXPECT_EQ(error_sent(), expected) << body;
  }
}

TEST_F(Session, TakesExtendedParametersAndUnknownCapabilities) {
  EXPECT_EQ(receive(MessageType::open, "04 fde8 005a c0000264 ff ff [02[c8(0102) 02()]]"),
            Fsm::Event::opened);
  EXPECT_TRUE(fsm.remote().route_refresh);
}

TEST_F(Session, RefusesAnUpdateBeforeTheOpen) {
  receive(MessageType::update, "[] []");
  EXPECT_EQ(error_sent(), ErrorCode::unexpected_in_open_sent);
}

TEST_F(Session, ShowsThePeersLastWordsAsPrintableText) {
  establish();
  receive(MessageType::notification, "0602 (6f 6b 1b)");
  EXPECT_THAT(sent(), ElementsAre());
  EXPECT_EQ(fsm.ending()->reason,
            R"(received NOTIFICATION: administrative shutdown (6/2) "ok\x1b")");
}

TEST(Framing, ChecksTheHeader) {
  const std::string marker(32, 'f');
  const auto error_of = [](const std::string& digits) {
    return std::get<Notification>(first_message(hex(digits), standard_message_size)).error;
  };
  EXPECT_EQ(error_of(std::string(32, '0') + "0013 04"), ErrorCode::not_synchronized);
  EXPECT_EQ(error_of(marker + "0012 02"), ErrorCode::bad_message_length);
  EXPECT_EQ(error_of(marker + "0014 04"), ErrorCode::bad_message_length);
  EXPECT_EQ(error_of(marker + "1001 02"), ErrorCode::bad_message_length);
  EXPECT_EQ(error_of(marker + "0013 09"), ErrorCode::bad_message_type);
  EXPECT_TRUE(std::holds_alternative<Incomplete>(
      first_message(hex(marker + "1001 02"), extended_message_size)));
}

TEST(SocketAddress, Parses) {
  EXPECT_EQ(SocketAddress::parse("[::1]:1790"), (SocketAddress{ip("::1"), 1790}));
  EXPECT_EQ(SocketAddress::parse("192.0.2.1"), (SocketAddress{ip("192.0.2.1"), 179}));
  for (const char* text : {"192.0.2.1:0", "192.0.2.1:65536", "[192.0.2.1]:179", "router:179", ""}) {
    EXPECT_EQ(SocketAddress::parse(text), std::nullopt) << text;
  }
}

}  // namespace
}  // namespace srhead::bgp
