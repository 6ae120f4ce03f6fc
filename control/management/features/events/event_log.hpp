#pragma once

#include <deque>
#include <variant>

#include "control/management/features/parts.hpp"
#include "control/management/rest/json.hpp"

namespace srhead::features {

// The latest changes of state, numbered from 1.
class EventLog {
 public:
  static constexpr size_t capacity = 16384;

  // A policy's event becomes JSON only if someone reads it, since there can be very many.
  void add(const policy::Event& event) { push(event); }
  void add(std::string_view type, const Json& members);

  // Adds an event for each port that has gone up or down since the last call.
  void watch_ports(const Parts& parts);

  uint64_t first() const { return last_ + 1 - events_.size(); }
  uint64_t last() const { return last_; }
  Json at(uint64_t id) const;

 private:
  void push(std::variant<policy::Event, Json> event);

  std::deque<std::variant<policy::Event, Json>> events_;
  uint64_t last_ = 0;
  std::vector<std::optional<bool>> links_;
};

}  // namespace srhead::features
