#pragma once

#include <stdexcept>

namespace srhead::fastpath {

// Its text names the cause and, where there is one, the command that fixes it.
class StartError : public std::runtime_error {
 public:
  using std::runtime_error::runtime_error;
};

}  // namespace srhead::fastpath
