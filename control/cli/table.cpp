#include "control/cli/table.hpp"

#include <fmt/format.h>
#include <unistd.h>

#include <algorithm>

#include "control/cli/unicode.hpp"
#include "control/management/config/printable.hpp"

namespace srhead::cli {
namespace {

bool wants_color() {
  const auto variable = [](const char* name) {
    const char* value = secure_getenv(name);
    return std::string_view(value == nullptr ? "" : value);
  };
  return isatty(STDOUT_FILENO) != 0 && variable("NO_COLOR").empty() && variable("TERM") != "dumb";
}

}  // namespace

std::string cell(const Json& value) {
  if (value.empty()) return "-";
  if (value.is_boolean()) return value.get<bool>() ? "yes" : "no";
  if (value.is_string()) return readable(config::printable(value.get<std::string>()));
  if (value.is_number()) return value.dump();
  std::string text;
  for (const Json& member : value) text += (text.empty() ? "" : " ") + cell(member);
  return text;
}

std::string painted(const std::string& word) {
  static const bool enabled = wants_color();
  if (!enabled) return word;
  if (word == "up" || word == "established" || word == "active")
    return "\x1b[32m" + word + "\x1b[0m";
  if (word == "down" || word == "drop" || word == "invalid") return "\x1b[31m" + word + "\x1b[0m";
  return word;
}

Column::Column(std::string_view title, const char* key)
    : heading(title), value([key](const Json& row) { return row.at(key); }) {}

Table::Table(std::vector<Column> columns)
    : columns_(std::move(columns)), numeric_(columns_.size()), rows_(1) {
  for (const Column& column : columns_) rows_.front().emplace_back(column.heading);
}

Table& Table::add_all(const Json& rows) {
  for (const Json& row : rows) {
    std::vector<std::string>& cells = rows_.emplace_back();
    for (const Column& column : columns_) {
      const Json value = column.value(row);
      if (value.is_number()) numeric_[cells.size()] = true;
      cells.push_back(cell(value));
    }
  }
  return *this;
}

std::string Table::text(size_t indent) const {
  std::vector<size_t> widths(columns_.size());
  for (const auto& row : rows_) {
    for (size_t at = 0; at < row.size(); ++at)
      widths[at] = std::max(widths[at], text_length(row[at]));
  }
  std::string lines;
  for (const auto& row : rows_) {
    lines.append(indent, ' ');
    for (size_t at = 0; at < row.size(); ++at) {
      const std::string padding(widths[at] - text_length(row[at]), ' ');
      lines += (numeric_[at] ? padding + row[at] : painted(row[at]) + padding) + "  ";
    }
    lines.erase(lines.find_last_not_of(' ') + 1);
    lines += '\n';
  }
  return lines;
}

std::string details(const Json& map, const std::vector<std::string_view>& omitted) {
  size_t width = 0;
  for (const auto& member : map.items()) width = std::max(width, member.key().size());
  std::string lines;
  for (const auto& [key, value] : map.items()) {
    if (std::ranges::count(omitted, key) != 0) continue;
    std::string name = config::printable(key);
    std::ranges::replace(name, '_', ' ');
    std::string text = painted(cell(value));
    if (value.is_object()) {
      text.clear();
      for (const auto& part : value.items())
        text +=
            fmt::format("{}{} {}", text.empty() ? "" : ", ", cell(part.key()), cell(part.value()));
    }
    lines += fmt::format("{:{}}  {}\n", name, width, text);
  }
  return lines;
}

}  // namespace srhead::cli
