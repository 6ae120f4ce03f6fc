#pragma once

#include <linux/capability.h>
#include <sys/types.h>

#include <cstdint>
#include <string>

// Linux keeps credentials for each thread. These change them for the whole process, and throw
// std::runtime_error with the cause.
namespace srhead::daemon {

using Capabilities = uint64_t;

constexpr Capabilities capability(unsigned number) { return Capabilities{1} << number; }

// Of the calling thread.
Capabilities permitted_capabilities();

// Makes only these effective, on the calling thread alone.
void use_only(Capabilities effective);

// No program that the process runs can gain anything. Only threads made later inherit this.
void forbid_new_privileges();

struct User {
  static User named(const std::string& name);

  std::string name;
  uid_t id = 0;
  gid_t group = 0;
};

// With the user's groups. After forbid_new_privileges(), the permitted capabilities stay.
void become(const User& user);

// Leaves each thread these as its permitted and effective ones.
void keep_only(Capabilities kept);

}  // namespace srhead::daemon
