
#include "control/management/features/commands.hpp"

namespace srhead::features {
namespace {

void show_vrfs(Session& session) {
  session.list("/v1/vrfs", "vrfs",
               {{"VRF", "name"},
                {"RD", "rd"},
                {"LABEL", "label"},
                {"SID", "sid"},
                {"IMPORT", "import"},
                {"EXPORT", "export"}});
}

}  // namespace

void add_vrfs_commands(Commands& commands) {
  commands.push_back({"show vrfs", "List the VRFs", {}, show_vrfs});
}

}  // namespace srhead::features
