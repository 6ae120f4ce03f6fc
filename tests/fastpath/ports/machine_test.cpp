#include "fastpath/ports/machine.hpp"

#include <gmock/gmock.h>
#include <sched.h>

#include <cstdlib>
#include <fstream>

#include "fastpath/ports/device_args.hpp"
#include "fastpath/ports/start_error.hpp"

namespace srhead::fastpath {
namespace {

namespace fs = std::filesystem;
using testing::AllOf;
using testing::HasSubstr;

template <typename... Parts>
auto fails_saying(Parts... parts) {
  return testing::ThrowsMessage<StartError>(AllOf(HasSubstr(parts)...));
}

class MachineTest : public testing::Test {
 protected:
  static fs::path make_root() {
    std::string pattern = fs::temp_directory_path() / "srhead-machine-XXXXXX";
    return mkdtemp(pattern.data());
  }

  ~MachineTest() override { fs::remove_all(root); }

  void add_hugepages(const std::string& size, unsigned free) const {
    const fs::path folder = root / "sys/kernel/mm/hugepages" / ("hugepages-" + size);
    fs::create_directories(folder);
    std::ofstream(folder / "free_hugepages") << free << '\n';
  }

  void add_nic(const std::string& driver, bool with_iommu) const {
    const fs::path folder = root / "sys/bus/pci/devices/0000:3b:00.0";
    fs::create_directories(folder);
    if (!driver.empty()) fs::create_symlink("../../drivers/" + driver, folder / "driver");
    if (with_iommu) fs::create_symlink("../../iommu_groups/7", folder / "iommu_group");
  }

  fs::path root = make_root();
  Machine machine{root};
  std::function<void()> check_nic = [this] { machine.check_pci("east", "0000:3b:00.0"); };
};

TEST_F(MachineTest, UsesHugepagesOnlyWhenEnoughAreFree) {
  add_hugepages("2048kB", 10);
  EXPECT_FALSE(machine.use_hugepages(Hugepages::automatic, 100));
  add_hugepages("1048576kB", 1);
  EXPECT_TRUE(machine.use_hugepages(Hugepages::automatic, 100));
  EXPECT_TRUE(machine.use_hugepages(Hugepages::required, 1044));
  EXPECT_FALSE(machine.use_hugepages(Hugepages::off, 100));
}

TEST_F(MachineTest, SaysHowToReserveHugepages) {
  add_hugepages("2048kB", 10);
  EXPECT_THAT([&] { machine.use_hugepages(Hugepages::required, 1500); },
              fails_saying("20 MiB of hugepages", "dpdk-hugepages.py --pagesize 2M --setup 2G"));
}

TEST_F(MachineTest, ANicWithoutAnIommuNeedsHugepages) {
  add_nic("vfio-pci", true);
  EXPECT_FALSE(machine.needs_physical_addresses("0000:3b:00.0"));
  fs::create_directories(root / "sys/module/vfio/parameters");
  std::ofstream(root / "sys/module/vfio/parameters/enable_unsafe_noiommu_mode") << "Y\n";
  EXPECT_TRUE(machine.needs_physical_addresses("0000:3b:00.0"));

  EXPECT_THAT([&] { machine.use_hugepages(Hugepages::automatic, 100, "east"); },
              fails_saying("port east has no IOMMU", "dpdk-hugepages.py"));
  add_hugepages("1048576kB", 1);
  EXPECT_THAT([&] { machine.use_hugepages(Hugepages::off, 100, "east"); },
              fails_saying("port east has no IOMMU", "`off`"));
  EXPECT_TRUE(machine.use_hugepages(Hugepages::automatic, 100, "east"));
}

TEST_F(MachineTest, SaysHowToListNics) {
  EXPECT_THAT(check_nic, fails_saying("port east", "does not exist", "dpdk-devbind.py --status"));
}

TEST_F(MachineTest, SaysHowToBindANic) {
  add_nic("ice", true);
  EXPECT_THAT(check_nic, fails_saying("bound to ice", "--bind vfio-pci 0000:3b:00.0"));
}

TEST_F(MachineTest, SaysHowToEnableTheIommu) {
  add_nic("", false);
  EXPECT_THAT(check_nic, fails_saying("intel_iommu=on", "enable_unsafe_noiommu_mode"));
}

TEST_F(MachineTest, TakesANicOnVfio) {
  add_nic("vfio-pci", true);
  EXPECT_NO_THROW(check_nic());
}

TEST_F(MachineTest, LeavesABifurcatedNicWithItsKernelDriver) {
  add_nic("mlx5_core", false);
  EXPECT_NO_THROW(check_nic());
}

TEST(Cpus, TheControlThreadAvoidsTheWorkersUnlessNoneIsLeft) {
  const Cpus one = choose_cpus({});
  ASSERT_EQ(one.workers.size(), 1U);
  if (one.control == one.workers) GTEST_SKIP() << "there is a single CPU";
  EXPECT_THAT(one.control, testing::Not(testing::Contains(one.workers[0])));

  std::vector<unsigned> all = one.control;
  all.push_back(one.workers[0]);
  EXPECT_EQ(choose_cpus(all).control, all);
}

TEST(Cpus, RefusesABadList) {
  const auto cpu = static_cast<unsigned>(sched_getcpu());
  EXPECT_THAT([] { choose_cpus({5000}); }, fails_saying("CPU 5000", "lscpu"));
  EXPECT_THAT(([&] { choose_cpus({cpu, cpu}); }), fails_saying("workers", "listed twice"));
}

TEST(DeviceArgs, WritesAPciAddressInFull) {
  const DeviceArgs device("3B:00.1,rx_low_latency=1");
  EXPECT_TRUE(device.is_pci());
  EXPECT_EQ(device.text(), "0000:3b:00.1,rx_low_latency=1");
}

TEST(DeviceArgs, KeepsTheOperatorsArguments) {
  DeviceArgs device("net_af_packet0,iface=eth1,framesz=4096");
  device.set_default("framesz", 1);
  device.set_default("blocksz", 8192);
  EXPECT_TRUE(device.is_software());
  EXPECT_EQ(device.value("iface"), "eth1");
  EXPECT_EQ(device.text(), "net_af_packet0,iface=eth1,framesz=4096,blocksz=8192");
}

}  // namespace
}  // namespace srhead::fastpath
