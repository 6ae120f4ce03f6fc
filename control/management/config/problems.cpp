#include "control/management/config/problems.hpp"

#include <algorithm>

#include "control/base/text.hpp"

namespace srhead::config {
namespace {

std::string describe_all(const Problems& problems, std::string_view source) {
  std::string text;
  for (const Problem& problem : problems) {
    if (!text.empty()) text += '\n';
    text += describe(problem, source);
  }
  return text;
}

}  // namespace

std::string describe(const Problem& problem, std::string_view source) {
  std::string text;
  if (!source.empty()) {
    text = problem.line == 0 ? fmt::format("{}: ", source)
                             : fmt::format("{}:{}: ", source, problem.line);
  }
  if (!problem.field.empty()) text += problem.field + ": ";
  return text + problem.cause;
}

Invalid::Invalid(Problems problems, std::string_view source)
    : std::runtime_error(describe_all(problems, source)), problems_(std::move(problems)) {}

void refuse_if_any(Problems problems) {
  if (problems.empty()) return;
  std::ranges::stable_sort(problems, {}, &Problem::line);
  throw Invalid(std::move(problems));
}

std::string excerpt(std::string_view text) {
  constexpr size_t longest = 64;
  return fmt::format("'{}{}'", escaped(text.substr(0, longest)),
                     text.size() > longest ? "..." : "");
}

}  // namespace srhead::config
