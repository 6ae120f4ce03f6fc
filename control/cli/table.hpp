#pragma once

#include <functional>
#include <string>
#include <vector>
#include "control/management/config/json.hpp"

namespace srhead::cli {

// Printable text: '-' for nothing, yes or no, and the members of a list or map between spaces.
std::string cell(const Json& value);

struct Column {
  Column(std::string_view title, const char* key);
  Column(std::string_view title, std::function<Json(const Json& row)> compute)
      : heading(title), value(std::move(compute)) {}

  std::string_view heading;
  std::function<Json(const Json& row)> value;
};

// Numbers stand on the right. States are coloured on a terminal, unless NO_COLOR is set.
class Table {
 public:
  explicit Table(std::vector<Column> columns);

  Table& add_all(const Json& rows);
  std::string text(size_t indent = 0) const;

 private:
  std::vector<Column> columns_;
  std::vector<bool> numeric_;
  std::vector<std::vector<std::string>> rows_;  // the headings first
};

// Each member of a map on a line of its own, but for those named in `omitted`.
std::string details(const Json& map, const std::vector<std::string_view>& omitted = {});

std::string painted(const std::string& word);

}  // namespace srhead::cli
