#include <gtest/gtest.h>

#include "tests/fuzz/target.hpp"

namespace srhead::fuzz {
namespace {

[[noreturn]] void run_seeds(const Target& target) {
  const std::vector<Seed> seeds = target.seeds();
  require(!seeds.empty(), "the target has seeds");
  int status = EXIT_SUCCESS;
  for (const Seed& seed : seeds) {
    std::fprintf(stderr, "%s\n", seed.title.c_str());
    if (target.run(seed.input) == seed.is_sound) continue;
    std::fprintf(stderr, "  was %s\n", seed.is_sound ? "REFUSED" : "TAKEN");
    status = EXIT_FAILURE;
  }
  std::exit(status);
}

// Each in a process of its own, since DPDK starts only once.
void replay(const Target& target) {
  EXPECT_EXIT(run_seeds(target), testing::ExitedWithCode(EXIT_SUCCESS), "");
}

TEST(Corpus, Bfd) { replay(bfd_target); }
TEST(Corpus, Bgp) { replay(bgp_target); }
TEST(Corpus, Config) { replay(config_target); }
TEST(Corpus, Pipeline) { replay(pipeline_target); }
TEST(Corpus, Rest) { replay(rest_target); }

}  // namespace
}  // namespace srhead::fuzz
