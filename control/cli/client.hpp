#pragma once

#include <cstdint>
#include <functional>
#include <stdexcept>
#include <string>

namespace srhead::cli {

enum class Exit : uint8_t { success = 0, refused = 1, usage = 2, unreachable = 3, not_found = 4 };

// Ends the program with a message and an exit code.
class Failure : public std::runtime_error {
 public:
  Failure(Exit code, const std::string& message) : std::runtime_error(message), code_(code) {}

  Exit code() const { return code_; }

 private:
  Exit code_;
};

struct Call {
  std::string method;
  std::string target;
  std::string body;
};

// Takes each part of the body as it comes, and returns false to hang up.
using Receiver = std::function<bool(unsigned status, std::string_view part)>;

// One HTTP exchange on a Unix socket. Throws Failure when there is no whole answer.
void exchange(const std::string& socket, const Call& call, const Receiver& receive);

}  // namespace srhead::cli
