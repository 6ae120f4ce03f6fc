#pragma once

#include <filesystem>
#include <optional>
#include <span>

#include "control/base/numbers.hpp"
#include "control/daemon/arguments.hpp"
#include "control/daemon/credentials.hpp"
#include "fastpath/ports/engine.hpp"

namespace srhead::daemon {

// Decides what the daemon still needs once it has started, and gives up the rest.
class Privileges {
 public:
  // Construct it while the process has one thread. This and drop() throw std::runtime_error with
  // the cause.
  explicit Privileges(const Arguments& arguments);

  // `vrfs` are those that have host interfaces.
  void drop(const fastpath::Engine& engine, std::span<const fastpath::PortSpec> ports,
            std::span<const VrfId> vrfs) const;

 private:
  std::optional<std::filesystem::path> inaccessible_file() const;
  Capabilities needed_for_files() const;

  const Arguments& arguments_;
  std::optional<User> user_;
};

}  // namespace srhead::daemon
