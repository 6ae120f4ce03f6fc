#include "control/daemon/credentials.hpp"

#include <grp.h>
#include <pwd.h>
#include <spdlog/spdlog.h>
#include <sys/prctl.h>
#include <unistd.h>

#include <array>
#include <atomic>
#include <cerrno>
#include <chrono>
#include <csignal>
#include <filesystem>
#include <stdexcept>
#include <thread>
#include <vector>

#include "control/protocols/kernel/descriptor.hpp"

namespace srhead::daemon {
namespace {

using kernel::checked;

// SIGURG is otherwise unused, and harmless if it arrives late. DPDK's TAP driver claims real-time
// signals.
constexpr int drop_signal = SIGURG;
constexpr std::chrono::seconds drop_patience{5};

std::atomic<Capabilities> kept_by_all{~Capabilities{0}};

struct CapabilitySets {
  Capabilities effective = 0;
  Capabilities permitted = 0;
};

// These two run in a signal handler, which rules out libcap's cap_t: it is allocated on the heap.
CapabilitySets read_sets(pid_t thread) {
  __user_cap_header_struct header{_LINUX_CAPABILITY_VERSION_3, thread};
  std::array<__user_cap_data_struct, 2> halves{};
  if (capget(&header, halves.data()) != 0) return {};
  return {Capabilities{halves[1].effective} << 32 | halves[0].effective,
          Capabilities{halves[1].permitted} << 32 | halves[0].permitted};
}

// Empties the inheritable set, and with it the ambient one.
int write_sets(CapabilitySets sets) {
  __user_cap_header_struct header{_LINUX_CAPABILITY_VERSION_3, 0};
  const auto half = [&](int shift) {
    return __user_cap_data_struct{static_cast<uint32_t>(sets.effective >> shift),
                                  static_cast<uint32_t>(sets.permitted >> shift), 0};
  };
  std::array halves{half(0), half(32)};
  return capset(&header, halves.data());
}

void drop_on_this_thread(int /*signal*/) {
  const int saved_errno = errno;
  const Capabilities kept = kept_by_all & permitted_capabilities();
  write_sets({kept, kept});
  errno = saved_errno;
}

std::vector<pid_t> threads_yet_to_drop(Capabilities kept) {
  std::vector<pid_t> threads;
  for (const auto& task : std::filesystem::directory_iterator("/proc/self/task")) {
    const pid_t thread = std::stoi(task.path().filename());
    const auto [effective, permitted] = read_sets(thread);
    if ((permitted & ~kept) != 0 || effective != permitted) threads.push_back(thread);
  }
  return threads;
}

}  // namespace

Capabilities permitted_capabilities() { return read_sets(0).permitted; }

void use_only(Capabilities effective) {
  const Capabilities permitted = permitted_capabilities();
  checked(write_sets({effective & permitted, permitted}), "setting capabilities");
}

void forbid_new_privileges() {
  checked(prctl(PR_SET_NO_NEW_PRIVS, 1L, 0L, 0L, 0L), "setting no_new_privs");
  prctl(PR_SET_KEEPCAPS, 1L);
  use_only(permitted_capabilities());
  // This limits only what exec grants. Without CAP_SETPCAP it fails, and no_new_privs suffices.
  for (unsigned long number = 0; prctl(PR_CAPBSET_DROP, number) == 0;) ++number;

  sigset_t signals;
  sigemptyset(&signals);
  sigaddset(&signals, drop_signal);
  pthread_sigmask(SIG_UNBLOCK, &signals, nullptr);
}

User User::named(const std::string& name) {
  const passwd* entry = getpwnam(name.c_str());
  if (entry == nullptr) throw std::runtime_error(fmt::format("--user: there is no user {}", name));
  return {name, entry->pw_uid, entry->pw_gid};
}

// glibc applies each of these calls to all threads.
void become(const User& user) {
  int on_parents_death = 0;  // a change of user clears it
  prctl(PR_GET_PDEATHSIG, &on_parents_death);
  const std::string what = fmt::format("--user: becoming {}", user.name);
  checked(initgroups(user.name.c_str(), user.group), what);
  checked(setresgid(user.group, user.group, user.group), what);
  checked(setresuid(user.id, user.id, user.id), what);
  prctl(PR_SET_PDEATHSIG, long{on_parents_death});
}

// A thread can change only its own capabilities, and the threads of DPDK and TBB run no code of
// ours, so each gets a signal. Debian 12's libpsx misses threads that a shared library started.
void keep_only(Capabilities kept) {
  kept_by_all = kept;
  struct sigaction action{};
  action.sa_handler = drop_on_this_thread;
  action.sa_flags = SA_RESTART;
  checked(sigaction(drop_signal, &action, nullptr), "handling SIGURG");

  const auto deadline = std::chrono::steady_clock::now() + drop_patience;
  // Two scans in a row must find none, since a thread may start another just before it drops.
  for (int clean_scans = 0; clean_scans < 2;) {
    const std::vector<pid_t> threads = threads_yet_to_drop(kept);
    clean_scans = threads.empty() ? clean_scans + 1 : 0;
    if (!threads.empty() && std::chrono::steady_clock::now() > deadline) {
      spdlog::error("thread {} takes no signal, so it keeps its capabilities", threads.front());
      return;
    }
    for (const pid_t thread : threads) tgkill(getpid(), thread, drop_signal);
    if (!threads.empty()) std::this_thread::sleep_for(std::chrono::milliseconds(1));
  }
}

}  // namespace srhead::daemon
