#pragma once

#include <gtest/gtest.h>

#include <fstream>
#include <nlohmann/json.hpp>

#include "control/protocols/bgp/codec/update.hpp"
#include "tests/control/protocols/bgp/hex.hpp"

namespace srhead::bgp {

using Json = nlohmann::json;

// Messages of other implementations, each with what it should decode to.
class Vectors : public testing::Test {
 protected:
  void SetUp() override {
    std::ifstream file(BGP_VECTORS);
    if (!file) GTEST_SKIP() << BGP_VECTORS << " is absent";
    all_ = Json::parse(file);
  }

  // Runs `check` on each vector whose family holds one of the words.
  template <typename Check>
  void for_each(std::initializer_list<std::string_view> words, const Check& check) {
    size_t count = 0;
    for (const Json& vector : all_) {
      const auto family = vector["family"].get<std::string>();
      if (std::ranges::none_of(words, [&](auto word) { return family.find(word) != family.npos; }))
        continue;
      SCOPED_TRACE(vector["name"].get<std::string>());
      check(vector);
      ++count;
    }
    EXPECT_GT(count, 0);
  }

  static Bytes bytes_of(const Json& vector) {
    return hex(vector[vector.contains("hex") ? "hex" : "fragment_hex"].get<std::string>());
  }

  static ByteView body_of(const Bytes& message) {
    return std::get<Message>(first_message(message, standard_message_size)).body;
  }

 private:
  Json all_;
};

}  // namespace srhead::bgp
