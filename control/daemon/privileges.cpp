#include "control/daemon/privileges.hpp"

#include <fcntl.h>
#include <fmt/ranges.h>
#include <spdlog/spdlog.h>
#include <sys/stat.h>
#include <unistd.h>

#include <algorithm>
#include <array>
#include <cerrno>
#include <stdexcept>
#include <string>

#include "control/management/store/store.hpp"
#include "control/protocols/kernel/descriptor.hpp"
#include "fastpath/ports/device_args.hpp"

namespace srhead::daemon {
namespace {

namespace fs = std::filesystem;
using store::database_name;

constexpr std::array<std::pair<unsigned, std::string_view>, 7> capability_names{{
    {CAP_DAC_OVERRIDE, "CAP_DAC_OVERRIDE"},
    {CAP_DAC_READ_SEARCH, "CAP_DAC_READ_SEARCH"},
    {CAP_NET_BIND_SERVICE, "CAP_NET_BIND_SERVICE"},
    {CAP_NET_ADMIN, "CAP_NET_ADMIN"},
    {CAP_NET_RAW, "CAP_NET_RAW"},
    {CAP_IPC_LOCK, "CAP_IPC_LOCK"},
    {CAP_SYS_ADMIN, "CAP_SYS_ADMIN"},
}};

std::string names_of(Capabilities capabilities) {
  std::vector<std::string_view> names;
  for (const auto& [number, name] : capability_names) {
    if ((capabilities & capability(number)) != 0) names.push_back(name);
  }
  return names.empty() ? "no capability" : fmt::format("{}", fmt::join(names, ", "));
}

Capabilities needed_by(const fastpath::PortSpec& port) {
  const fastpath::DeviceArgs device(port.device);
  if (port.device.empty() || device.is("net_memif") || device.is("net_null")) return 0;
  // A NIC's driver may map memory for DMA at any time, and one that shares its NIC with the kernel
  // creates its flow rules again when the link comes back.
  if (device.is_pci()) {
    return capability(CAP_NET_ADMIN) | capability(CAP_NET_RAW) | capability(CAP_IPC_LOCK);
  }
  return capability(CAP_NET_ADMIN);  // for the flags of the kernel's interface
}

// Such a port may reconnect at any time, to a socket file that another user owns.
bool connects_by_path(const fastpath::PortSpec& port) {
  const fastpath::DeviceArgs device(port.device);
  if (device.is("net_vhost") || device.is("eth_vhost")) return device.value("client") == "1";
  return device.is("net_memif") && device.value("role") != "server" &&
         device.value("socket-abstract") == "no";
}

// The user may have planted a link in this folder during an earlier run, so root follows none.
void hand_over_file(const fs::path& file, const User& user) {
  const std::string what = fmt::format("--user: giving {} to {}", file.string(), user.name);
  const int flags = O_RDONLY | O_CREAT | O_NOFOLLOW | O_NONBLOCK | O_CLOEXEC;
  const kernel::Descriptor opened(
      kernel::checked(open(file.c_str(), flags, S_IRUSR | S_IWUSR), what));
  struct stat status{};
  kernel::checked(fstat(opened.get(), &status), what);
  if (!S_ISREG(status.st_mode) || status.st_nlink != 1) {
    throw std::runtime_error(fmt::format("{}: it is a link, or no plain file", what));
  }
  kernel::checked(fchown(opened.get(), user.id, user.group), what);
}

// The folder itself changes its owner only if it holds nothing but the database.
void hand_over_state(const fs::path& folder, const User& user) {
  create_directories(folder);
  hand_over_file(folder / database_name, user);
  bool is_shared = false;
  for (const fs::directory_entry& file : fs::directory_iterator(folder)) {
    const std::string name = file.path().filename();
    is_shared |= !name.starts_with(database_name);
    if (name == fmt::format("{}-journal", database_name)) hand_over_file(file, user);
  }
  if (is_shared) return;
  kernel::checked(chown(folder.c_str(), user.id, user.group),
                  fmt::format("--user: giving {} to {}", folder.string(), user.name));
}

}  // namespace

Privileges::Privileges(const Arguments& arguments) : arguments_(arguments) {
  forbid_new_privileges();
  if (arguments.user.empty()) return;
  user_ = User::named(arguments.user);
  if (!arguments.state_dir.empty()) hand_over_state(arguments.state_dir, *user_);
}

// A reload opens the configuration again, and SQLite its journal.
std::optional<fs::path> Privileges::inaccessible_file() const {
  const auto is_denied = [](const fs::path& path, int mode) {
    return faccessat(AT_FDCWD, path.c_str(), mode, AT_EACCESS) != 0 && errno == EACCES;
  };
  if (is_denied(arguments_.config, R_OK)) return arguments_.config;
  if (arguments_.state_dir.empty()) return std::nullopt;
  fs::path folder = absolute(arguments_.state_dir);
  if (is_denied(folder, R_OK | W_OK | X_OK)) return folder;
  if (is_denied(folder / database_name, R_OK | W_OK)) return folder / database_name;
  return std::nullopt;
}

// Root may have been given another user's files, as by sudo in a home folder.
Capabilities Privileges::needed_for_files() const {
  use_only(0);
  const auto file = inaccessible_file();
  if (!file) return 0;
  if (user_) {
    throw std::runtime_error(
        fmt::format("--user: {} has no access to {}; check its owner and mode, and those of the "
                    "folders above it",
                    user_->name, file->string()));
  }
  use_only(capability(CAP_DAC_READ_SEARCH));
  const Capabilities needed =
      capability(inaccessible_file() ? CAP_DAC_OVERRIDE : CAP_DAC_READ_SEARCH);
  spdlog::info("{} takes {}, since its owner and mode keep us out", file->string(),
               names_of(needed));
  return needed;
}

void Privileges::drop(const fastpath::Engine& engine, std::span<const fastpath::PortSpec> ports,
                      std::span<const VrfId> vrfs) const {
  if (user_ && user_->id != geteuid()) become(*user_);
  Capabilities needed = needed_for_files();
  for (const fastpath::PortSpec& port : ports) needed |= needed_by(port);
  if (!user_ && std::ranges::any_of(ports, connects_by_path))
    needed |= capability(CAP_DAC_OVERRIDE);
  for (const VrfId vrf : vrfs) {
    needed |= capability(CAP_NET_ADMIN);  // to solicit neighbours, and to remove our rules
    if (vrf != global_vrf) needed |= capability(CAP_NET_BIND_SERVICE);  // for BGP's port
  }
  // Without an IOMMU, DPDK looks up each new hugepage in /proc/self/pagemap.
  if (engine.uses_physical_addresses())
    needed |= capability(CAP_SYS_ADMIN) | capability(CAP_DAC_READ_SEARCH);
  keep_only(needed);
  spdlog::info("running as user {} with {}", geteuid(), names_of(permitted_capabilities()));
}

}  // namespace srhead::daemon
