#include "tests/fuzz/target.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cstdlib>
#include <fstream>

namespace srhead::fuzz {

void require(bool holds, std::string_view promise, std::string_view detail) {
  if (holds) return;
  fmt::print(stderr, "broken promise: {}\n{}\n", promise, detail);
  std::abort();
}

bool is_printable(std::string_view text) {
  return std::ranges::all_of(text, [](char letter) { return letter >= ' ' && letter <= '~'; });
}

std::string corpus_file(std::string_view name) {
  return fmt::format("{}/tests/fuzz/corpus/{}", SRHEAD_SOURCE, name);
}

std::vector<Seed> text_corpus(std::string_view name) {
  const std::string path = corpus_file(fmt::format("{}.txt", name));
  std::ifstream file(path);
  require(file.good(), "the corpus can be read", path);
  std::vector<Seed> seeds;
  for (std::string line; std::getline(file, line);) {
    if (line.starts_with("=== ")) {
      seeds.push_back({line.substr(4), line.starts_with("=== sound")});
    } else if (!seeds.empty()) {
      line += '\n';
      seeds.back().input.insert(seeds.back().input.end(), line.begin(), line.end());
    }
  }
  return seeds;
}

}  // namespace srhead::fuzz
