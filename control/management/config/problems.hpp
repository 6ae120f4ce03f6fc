#pragma once

#include <cstdint>
#include <stdexcept>
#include <string>
#include <string_view>
#include <vector>

namespace srhead::config {

// One mistake in a file or a request. All its text is printable.
struct Problem {
  uint32_t line = 0;  // 0 when it has none
  std::string field;  // such as ports[1].mtu
  std::string cause;

  bool operator==(const Problem&) const = default;
};

using Problems = std::vector<Problem>;

// SOURCE:LINE: FIELD: CAUSE
std::string describe(const Problem& problem, std::string_view source);

// what() describes each problem on a line.
class Invalid : public std::runtime_error {
 public:
  explicit Invalid(Problems problems, std::string_view source = {});

  const Problems& problems() const { return problems_; }

 private:
  Problems problems_;
};

// Throws Invalid, with the problems in the order of their lines, if there are any.
void refuse_if_any(Problems problems);

// A user's text, made printable and short enough for a message.
std::string excerpt(std::string_view text);

}  // namespace srhead::config
