#include "control/base/sid.hpp"

#include "control/base/text.hpp"

namespace srhead {

std::string to_string(const Sid& sid) {
  return std::visit([](const auto& value) { return fmt::format("{}", value); }, sid);
}

std::string_view to_string(Dataplane dataplane) {
  return dataplane == Dataplane::mpls ? "mpls" : "srv6";
}

}  // namespace srhead
