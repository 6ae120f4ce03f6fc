#pragma once

#include <sys/capability.h>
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

// Keeps any program that the process runs from gaining privileges. It applies to the calling thread
// and to those that it starts later.
void forbid_new_privileges();

struct User {
  static User named(const std::string& name);

  std::string name;
  uid_t id = 0;
  gid_t group = 0;
};

// Takes the user's ID and groups. The permitted capabilities survive this only if
// forbid_new_privileges() was called first.
void become(const User& user);

// Reduces the permitted and effective capabilities of every thread to these.
void keep_only(Capabilities kept);

}  // namespace srhead::daemon
