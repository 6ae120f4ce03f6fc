// A configuration file, and the routing and the tables that it gives if it is taken.

#include <spdlog/spdlog.h>
#include <sys/prctl.h>
#include <tbb/global_control.h>

#include "control/fib/compiler/compiler.hpp"
#include "control/management/features/sections.hpp"
#include "control/management/store/overlay.hpp"
#include "control/protocols/bgp/rib/rib.hpp"
#include "control/routing/router.hpp"
#include "tests/fuzz/target.hpp"

namespace srhead::fuzz::files {
namespace {

void install(config::Settings file) {
  for (plan::Port& port : file.routing.node.ports) port.mac = MacAddress{{2, 0, 0, 0, 0, 1}};
  fastpath::Tables tables(1);
  compiler::Compiler compiler(tables, file.routing.node);
  routing::Router router(file.routing);
  const bgp::BgpRib rib(file.bgp, router, router);
  for (int passes = 0; router.dirty(); ++passes) {
    require(passes < 1000, "routing settles");
    compiler.apply(router.reconcile().delta);
  }
}

void reload(const config::Settings& file) {
  store::Store nowhere({});
  for (const auto& [name, result] : store::Overlay(file, nowhere).reload(file, true).results) {
    require(result == store::ConfigUpdate::Result::unchanged, "the same file changes nothing",
            name);
  }
}

std::optional<config::Settings> read(std::string_view text) try {
  return features::parse_settings(text);
} catch (const config::Invalid& invalid) {
  require(!invalid.problems().empty(), "a refusal names a mistake");
  for (const config::Problem& problem : invalid.problems()) {
    require(!problem.cause.empty() && is_printable(problem.field + problem.cause),
            "a mistake has a printable cause", problem.cause);
  }
  return std::nullopt;
}

bool run(Input input) {
  static const tbb::global_control one_thread(tbb::global_control::max_allowed_parallelism, 1);
  // Clearing huge pages for each new set of tables would take most of the time.
  [[maybe_unused]] static const int small_pages = prctl(PR_SET_THP_DISABLE, 1, 0, 0, 0);
  spdlog::set_level(spdlog::level::off);
  const auto file = read(text_of(input));
  if (!file) return false;
  reload(*file);
  install(*file);
  return true;
}

}  // namespace
}  // namespace srhead::fuzz::files

const srhead::fuzz::Target srhead::fuzz::config_target{files::run,
                                                       [] { return text_corpus("config"); }, true};
