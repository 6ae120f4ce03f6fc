#include <fmt/format.h>

#include <boost/algorithm/string/split.hpp>

#include "control/cli/session.hpp"
#include "control/management/config/input.hpp"
#include "control/management/config/schema.hpp"

namespace srhead::cli {
namespace {

std::vector<std::string> split_at(const std::string& text, char separator) {
  std::vector<std::string> parts;
  return boost::split(parts, text, [separator](char letter) { return letter == separator; });
}

Json word_json(const std::string& word) {
  return config::json_of({.kind = config::Value::Kind::scalar, .text = word});
}

Json value_json(const std::string& key, const std::string& text) {
  if (key.ends_with("name") || key == "password") return text;
  if (text.starts_with('[') || text.starts_with('{'))
    return config::json_of(config::parse_document(text));
  if (text.find(',') == std::string::npos) return word_json(text);
  Json list = Json::array();
  for (const std::string& item : split_at(text, ',')) list.push_back(word_json(item));
  return list;
}

// segments=[WEIGHT*]SID,SID... adds a list to a candidate path.
Json segment_list_json(const std::string& text) {
  const size_t star = text.find('*');
  Json list;
  if (star != std::string::npos) list["weight"] = word_json(text.substr(0, star));
  const Json segments = value_json("segments", text.substr(star + 1));
  list["segments"] = segments.is_array() ? segments : Json::array({segments});
  return list;
}

}  // namespace

Json body_of(const Session& session) {
  Json body = Json::object();
  if (const std::string file = session.value("file"); !file.empty()) {
    config::read_file(file == "-" ? "/dev/stdin" : file, [&](const config::Input& input) {
      if (!input.is_map()) input.fail("must be a map of keys and values");
      body = config::json_of(*input.value());
    });
  }
  size_t position = 0;
  for (const std::string& word : session.values("settings")) {
    const size_t equals = word.find('=');
    ++position;
    // The word is not shown, since it may be a password.
    if (equals == std::string::npos)
      throw Failure(Exit::usage, fmt::format("setting {} is not KEY=VALUE", position));
    const std::string key = word.substr(0, equals);
    const std::string text = word.substr(equals + 1);
    if (key == "segments") {
      body["segment_lists"].push_back(segment_list_json(text));
      continue;
    }
    Json* place = &body;
    for (const std::string& part : split_at(key, '.')) {
      if (!place->is_object()) *place = Json::object();
      place = &(*place)[part];
    }
    *place = value_json(key, text);
  }
  return body;
}

}  // namespace srhead::cli
