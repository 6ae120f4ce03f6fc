// What libFuzzer calls. It is compiled once for each target.

#include <fmt/format.h>

#include <algorithm>
#include <cstdlib>
#include <fstream>

#include "tests/fuzz/text_mutator.hpp"

using srhead::fuzz::SRHEAD_TARGET;

extern "C" {

size_t LLVMFuzzerMutate(uint8_t* data, size_t size, size_t max_size);

// Writes the seeds to the folder that SRHEAD_SEEDS names.
int LLVMFuzzerInitialize(int* /*argc*/, char*** /*argv*/) {
  const char* folder = std::getenv("SRHEAD_SEEDS");
  if (folder == nullptr) return 0;
  for (int number = 0; const srhead::fuzz::Seed& seed : SRHEAD_TARGET.seeds()) {
    std::ofstream(fmt::format("{}/seed-{}", folder, ++number)) << srhead::fuzz::text_of(seed.input);
  }
  return 0;
}

int LLVMFuzzerTestOneInput(const uint8_t* data, size_t size) {
  SRHEAD_TARGET.run({data, size});
  return 0;
}

size_t LLVMFuzzerCustomMutator(uint8_t* data, size_t size, size_t max_size, unsigned seed) {
  if (!SRHEAD_TARGET.is_text || seed % 4 == 0) return LLVMFuzzerMutate(data, size, max_size);
  static const srhead::fuzz::TextMutator mutator(SRHEAD_TARGET.seeds());
  const std::string text = mutator.mutate(std::string(srhead::fuzz::text_of({data, size})), seed);
  return std::copy_n(text.begin(), std::min(text.size(), max_size), data) - data;
}

}  // extern "C"
