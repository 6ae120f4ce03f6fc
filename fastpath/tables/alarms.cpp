#include "fastpath/tables/alarms.hpp"

namespace srhead::fastpath {
namespace {

constexpr size_t port_alarms_size = (size_t{1} << 16) * sizeof(Alarm);
constexpr size_t watches_size = max_watches * sizeof(Watch);
constexpr size_t notes_size = arena_size / cache_line * sizeof(uint32_t);

}  // namespace

Alarms::Alarms()
    : space_(port_alarms_size + watches_size + notes_size),
      ports_(reinterpret_cast<Alarm*>(space_.data())),
      watches_(reinterpret_cast<Watch*>(space_.data() + port_alarms_size)),
      notes_(reinterpret_cast<Published<uint32_t>*>(watches_ + max_watches)) {}

void Alarms::raise(Alarm& alarm) {
  ++alarm.raised_;
  ++standing_;
}

void Alarms::lower(Alarm& alarm) {
  --alarm.raised_;
  --standing_;
}

}  // namespace srhead::fastpath
