#pragma once

#include <exception>
#include <stdexcept>

#include "control/management/config/problems.hpp"
#include "control/management/rest/http.hpp"

namespace srhead::rest {

// Thrown while serving a request, it becomes the answer.
class Error : public std::runtime_error {
 public:
  Error(unsigned status, const std::string& detail) : std::runtime_error(detail), status_(status) {}

  unsigned status() const { return status_; }

 private:
  unsigned status_;
};

inline constexpr std::string_view problem_type = "application/problem+json";

// RFC 9457.
Response problem(unsigned status, std::string_view detail, const config::Problems& errors = {});
Response problem(const std::exception_ptr& thrown);

}  // namespace srhead::rest
