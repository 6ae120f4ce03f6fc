#include "control/cli/session.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <iostream>

namespace srhead::cli {
namespace {

std::string percent_encoded(std::string_view text) {
  std::string encoded;
  for (const char letter : text) {
    const auto byte = static_cast<unsigned char>(letter);
    const bool plain =
        std::isalnum(byte) != 0 || std::string_view("-._:").find(letter) != std::string_view::npos;
    encoded += plain ? std::string(1, letter) : fmt::format("%{:02X}", byte);
  }
  return encoded;
}

}  // namespace

std::string with_query(const std::string& target, std::string_view name, std::string_view value) {
  return fmt::format("{}{}{}={}", target, target.find('?') == std::string::npos ? '?' : '&', name,
                     percent_encoded(value));
}

std::vector<std::string> Session::values(std::string_view name) const {
  const auto found = invocation_.values.find(name);
  return found == invocation_.values.end() ? std::vector<std::string>() : found->second;
}

std::string Session::value(std::string_view name) const {
  const std::vector<std::string> all = values(name);
  return all.empty() ? "" : all.front();
}

std::string Session::target(std::string_view pattern) const {
  std::string filled(pattern);
  for (const auto& [name, words] : invocation_.values) {
    const std::string place = fmt::format("{{{}}}", name);
    const size_t at = filled.find(place);
    if (at == std::string::npos) continue;
    if (value(name).empty()) throw Failure(Exit::usage, fmt::format("the {} is empty", name));
    filled.replace(at, place.size(), percent_encoded(value(name)));
  }
  for (const Argument& argument : invocation_.command->arguments) {
    const bool in_query =
        argument.kind == Argument::Kind::query || argument.kind == Argument::Kind::flag;
    const bool placed =
        pattern.find(fmt::format("{{{}}}", argument.name)) != std::string_view::npos;
    if (in_query && !placed && invocation_.values.contains(argument.name))
      filled = with_query(filled, argument.name, value(argument.name));
  }
  return filled;
}

// A key of the body may have the name of an argument, and then differ from it.
bool Session::blames_arguments(const Json& problem) const {
  const Json errors = problem.is_object() ? problem.value("errors", Json::array()) : Json::array();
  return !errors.empty() && std::all_of(errors.begin(), errors.end(), [&](const Json& error) {
    return !value(cell(error.value("field", Json()))).empty() &&
           !cell(error.value("cause", Json())).starts_with("differs");
  });
}

void Session::stream(const Call& call, const std::function<bool(std::string_view)>& receive) const {
  unsigned refusal = 0;
  std::string text;
  exchange(invocation_.socket, call, [&](unsigned status, std::string_view part) {
    if (status < 300) return receive(part);
    refusal = status;
    text += part;
    return true;
  });
  if (refusal == 0) return;
  const Json problem = Json::parse(text, nullptr, false);
  if (wants_json()) std::cout << problem.dump(2, ' ', true) << '\n';
  const std::string fallback = fmt::format("the answer has status {}", refusal);
  const Exit code = refusal == 400 && blames_arguments(problem) ? Exit::usage : Exit::refused;
  throw Failure(refusal == 404 ? Exit::not_found : code,
                problem.is_object() ? problem.value("detail", fallback) : fallback);
}

Json Session::request(const Call& call) const {
  std::string text;
  stream(call, [&](std::string_view part) {
    text += part;
    return true;
  });
  return Json::parse(text);
}

Json Session::collect(const std::string& target, const std::string& name) const {
  Json all = request({"GET", target});
  while (value("limit").empty() && all.at("next").is_string()) {
    Json page = request({"GET", with_query(target, "cursor", all["next"].get<std::string>())});
    for (Json& item : page.at(name)) all[name].push_back(std::move(item));
    all["next"] = page.at("next");
  }
  return all;
}

void Session::show(const Json& answer, const std::function<void(const Json&)>& print) const {
  if (wants_json()) {
    std::cout << answer.dump(2, ' ', true) << '\n';
  } else {
    print(answer);
  }
}

void Session::print(const std::string& target) const {
  stream({"GET", target},
         [](std::string_view part) { return static_cast<bool>(std::cout << part); });
}

// Only the cells of each page are kept, so that a full routing table fits in memory.
void Session::list(std::string_view pattern, const std::string& name,
                   const std::vector<Column>& columns) const {
  const std::string first = target(pattern);
  if (wants_json()) {
    show(collect(first, name), {});
    return;
  }
  Table table(columns);
  Json page = request({"GET", first});
  table.add_all(page.at(name));
  while (value("limit").empty() && page.at("next").is_string()) {
    page = request({"GET", with_query(first, "cursor", page["next"].get<std::string>())});
    table.add_all(page.at(name));
  }
  std::cout << table.text();
  if (page.at("next").is_string()) std::cout << "(there are more)\n";
}

}  // namespace srhead::cli
