#pragma once

#include <cstdint>
#include <span>
#include <string>
#include <string_view>
#include <vector>

namespace srhead::fuzz {

using Bytes = std::vector<uint8_t>;
using Input = std::span<const uint8_t>;

struct Seed {
  std::string title;
  bool is_sound = true;  // what the target must return for it
  Bytes input;
};

struct Target {
  // Whether the code under test took all of the input. Aborts if it broke a promise.
  bool (*run)(Input input);
  std::vector<Seed> (*seeds)();
  bool is_text = false;
};

extern const Target bfd_target, bgp_target, config_target, pipeline_target, rest_target;

void require(bool holds, std::string_view promise, std::string_view detail = {});

inline std::string_view text_of(Input input) {
  return {reinterpret_cast<const char*>(input.data()), input.size()};
}

bool is_printable(std::string_view text);

std::string corpus_file(std::string_view name);

// The entries of corpus/NAME.txt. Each starts with a line "=== sound: TITLE" or "=== bad: TITLE".
std::vector<Seed> text_corpus(std::string_view name);

}  // namespace srhead::fuzz
