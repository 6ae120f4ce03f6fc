#include "control/management/store/overlay.hpp"

#include <gmock/gmock.h>

#include "tests/control/management/samples.hpp"
#include "tests/support/literals.hpp"

namespace srhead::config {
namespace {

using store::Change;
using store::ConfigUpdate;
using store::most_changes;
using store::Object;
using store::Overlay;
using store::route_path;
using store::Store;
using store::StoreError;
using testing::ElementsAre;
using testing::SizeIs;

Change blue_route(std::string_view via) {
  const routing::StaticRoute route{cidr("10.0.0.0/8"), VrfId{1}, {ip(via)}};
  return {route_path("blue", route.prefix), std::make_shared<Object>(route), std::string(via)};
}

std::string with_policies(size_t count) {
  std::string text = base_file + "policies:\n";
  for (size_t color = 1; color <= count; ++color) {
    text += fmt::format("- {{color: {}, endpoint: 192.0.2.4, candidate_paths: [{{}}]}}\n", color);
  }
  return text;
}

class Stored : public testing::Test {
 protected:
  void SetUp() override { ASSERT_NE(mkdtemp(folder.data()), nullptr); }
  void TearDown() override { std::filesystem::remove_all(folder); }

  std::string folder = testing::TempDir() + "srhead-XXXXXX";
};

TEST_F(Stored, OneProcessAtATimeHasTheDirectory) {
  const Store first(folder);
  EXPECT_THAT([&] { Store{folder}; },
              testing::ThrowsMessage<StoreError>(testing::HasSubstr("another srhead")));
}

TEST_F(Stored, NeitherADryRunNorARevertedWriteLeavesATrace) {
  Store store(folder);
  Overlay overlay(parse_settings(base_file), store);
  overlay.write({blue_route("1.1.1.1")}, false);
  overlay.write({blue_route("2.2.2.2")}, true);
  overlay.write({blue_route("3.3.3.3"), blue_route("4.4.4.4")}, false).revert();

  EXPECT_EQ(store.read(Store::Shelf::objects),
            (Store::Entries{{"/v1/routes/blue/10.0.0.0/8", "1.1.1.1"}}));
  const ConfigUpdate again = overlay.write({blue_route("1.1.1.1")}, false);
  EXPECT_EQ(again.results.at(0).second, ConfigUpdate::Result::unchanged);
  EXPECT_TRUE(again.edit.routes.empty());
}

TEST(Overlay, AVrfAnnouncesARouteFromRest) {
  Store store({});
  Overlay overlay(parse_settings(base_file), store);
  EXPECT_THAT(overlay.write({blue_route("1.1.1.1")}, false).networks,
              testing::Optional(testing::Contains(bgp::Network{cidr("10.0.0.0/8"), VrfId{1}})));
}

TEST(Overlay, AReloadPassesOnOnlyWhatDiffersUnlessThatIsVeryMuch) {
  Store store({});
  Overlay overlay(parse_settings(with_policies(5)), store);
  const ConfigUpdate small = overlay.reload(parse_settings(with_policies(6)), false);
  EXPECT_THAT(small.edit.paths, SizeIs(1));
  EXPECT_FALSE(small.config);

  const ConfigUpdate large = overlay.reload(parse_settings(with_policies(most_changes + 7)), false);
  EXPECT_THAT(large.edit.paths, SizeIs(0));
  EXPECT_THAT(large.config, testing::Optional(testing::Field(&routing::RoutingConfig::policies,
                                                             SizeIs(most_changes + 7))));
}

TEST(Overlay, TellsKeysThatNeedARestartFromOthers) {
  const Settings running = parse_settings(base_file);
  const Settings wanted =
      parse_settings(base_file + "dataplane: {idle: true}\nselection: {prefer_installed: true}");
  EXPECT_THAT(running.on_reload.changed(Shape::Reload::restart, wanted.on_reload),
              ElementsAre("dataplane.idle"));
  EXPECT_THAT(running.on_reload.changed(Shape::Reload::live, wanted.on_reload),
              ElementsAre("selection"));
}

TEST(Overlay, NamesAListThatHasGainedAnItemAndNotADefaultThatIsWrittenOut) {
  const auto changed = [](const std::string& before, const std::string& after) {
    const std::string router = "router: {id: 192.0.2.1}\n";
    return parse_settings(router + before)
        .on_reload.changed(Shape::Reload::restart, parse_settings(router + after).on_reload);
  };
  const std::string one = "ports: [{name: a, device: net_null0}]";
  const std::string two = "ports: [{name: a, device: net_null0}, {name: b, device: net_null1}]";
  EXPECT_THAT(changed(one, two), ElementsAre("ports"));
  EXPECT_THAT(changed(two, one), ElementsAre("ports"));
  EXPECT_THAT(changed("", one), ElementsAre("ports"));
  EXPECT_THAT(changed(one, "ports: [{name: a, device: net_null0, mtu: 0x5dc}]"), ElementsAre());
  EXPECT_THAT(changed(one, "ports: [{name: a, device: net_null1}]"),
              ElementsAre("ports[0].device"));
  EXPECT_THAT(changed("", "vrfs: [{name: a, rd: '1:1'}]"), ElementsAre("vrfs"));
}

void add_keys_without_rule(const Shape& shape, const std::string& path, std::string& found) {
  if (shape.reload != Shape::Reload::as_section) return;
  const Shape& each = shape.item.empty() ? shape : shape.item.front();
  if (each.members.empty()) found += path + ' ';
  for (const Shape& member : each.members)
    add_keys_without_rule(member, fmt::format("{}.{}", path, member.key), found);
}

TEST(Overlay, EveryKeySaysHowItReloads) {
  std::string without_rule;
  add_keys_without_rule(features::shape_of_file(), "", without_rule);
  EXPECT_EQ(without_rule, ".$schema ");
}

}  // namespace
}  // namespace srhead::config
