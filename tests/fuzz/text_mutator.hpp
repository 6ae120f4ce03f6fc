#pragma once

#include "tests/fuzz/target.hpp"

namespace srhead::fuzz {

// Changes whole words and lines. Changed bytes seldom get past a parser of YAML.
class TextMutator {
 public:
  explicit TextMutator(const std::vector<Seed>& seeds);

  std::string mutate(std::string text, unsigned seed) const;

 private:
  std::vector<std::string> words_;
  std::vector<std::string> lines_;
};

}  // namespace srhead::fuzz
