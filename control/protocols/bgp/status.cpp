#include "control/protocols/bgp/status.hpp"

namespace srhead::bgp {

std::string_view to_string(SessionState state) {
  switch (state) {
    case SessionState::idle: return "idle";
    case SessionState::connect: return "connect";
    case SessionState::active: return "active";
    case SessionState::open_sent: return "open-sent";
    case SessionState::open_confirm: return "open-confirm";
    case SessionState::established: return "established";
  }
  return "idle";
}

}  // namespace srhead::bgp
