#include "control/management/features/inspect/journey.hpp"

namespace srhead::inspect {

std::string_view to_string(Fate fate) {
  constexpr std::array names{"forwarded", "held", "delivered", "dropped"};
  return names.at(raw(fate));
}

Fate Journey::fate() const {
  return drop_reason() || departures.empty() ? Fate::dropped : departures.front().fate;
}

// A packet is dropped after its ICMP error has gone its way, or been dropped itself.
std::optional<fastpath::DropReason> Journey::drop_reason() const {
  const auto* reason = steps.empty() ? nullptr : std::get_if<fastpath::DropReason>(&steps.back());
  if (reason == nullptr) return std::nullopt;
  return *reason;
}

}  // namespace srhead::inspect
