#include "control/management/config/document.hpp"

#include <yaml.h>

#include <algorithm>
#include <array>
#include <fstream>
#include <map>
#include <system_error>

#include "control/base/text.hpp"
#include "control/management/config/encoding.hpp"
#include "control/management/config/problems.hpp"

namespace srhead::config {
namespace {

constexpr size_t deepest_nesting = 32;
constexpr size_t most_aliased_nodes = 2'000'000;
constexpr size_t most_keys = 256;  // far more than any reader knows; keys are searched one by one
constexpr size_t largest_file = size_t{256} << 20;

// What editors and web pages bring in, and the parser's own message does not point to.
constexpr auto likely_causes = std::to_array<std::pair<std::string_view, std::string_view>>({
    {"\n\t", "is indented with a tab, but YAML needs spaces"},
    {"\xC2\xA0", "has a no-break space"},
    {"```", "has a Markdown fence"},
    {" // ", "has a // comment, but comments start with #"},
});

// Long scalars count as several nodes, so that the limit on aliases bounds memory.
size_t weight_of(const Value& value, size_t depth) {
  if (depth > deepest_nesting) return most_aliased_nodes + 1;
  size_t weight = 1 + (value.key.size() + value.text.size()) / sizeof(Value);
  for (const Value& child : value.children) weight += weight_of(child, depth + 1);
  return weight;
}

[[noreturn]] void refuse(size_t line, std::string cause) {
  throw Invalid({{static_cast<uint32_t>(line), "", std::move(cause)}});
}

void add_member(Value& map, Value member) {
  if (map.children.size() == most_keys)
    refuse(map.line, fmt::format("a map has more than {} keys", most_keys));
  map.children.push_back(std::move(member));
}

// The map's own keys win over those that `<<` brings.
void merge_into(Value& map, Value source) {
  for (Value& child : source.children) {
    if (source.kind == Value::Kind::list) {
      merge_into(map, std::move(child));
    } else if (map.find(child.key) == nullptr) {
      add_member(map, std::move(child));
    }
  }
}

bool is_mergeable(const Value& value) {
  const auto is_map = [](const Value& each) { return each.kind == Value::Kind::map; };
  return is_map(value) || (value.kind == Value::Kind::list && value.children.size() <= 16 &&
                           std::ranges::all_of(value.children, is_map));
}

class YamlParser {
 public:
  YamlParser(std::string text, size_t most_values)
      : text_(std::move(text)), most_values_(most_values) {
    yaml_parser_initialize(&parser_);
    yaml_parser_set_input_string(&parser_, reinterpret_cast<const unsigned char*>(text_.data()),
                                 text_.size());
  }
  YamlParser(const YamlParser&) = delete;
  YamlParser& operator=(const YamlParser&) = delete;
  ~YamlParser() {
    yaml_event_delete(&event_);
    yaml_parser_delete(&parser_);
  }

  Value document() {
    Value root;
    advance();
    while (advance() == YAML_DOCUMENT_START_EVENT) {
      advance();
      Value next = node(0);
      advance();
      if (next.kind == Value::Kind::null) continue;
      if (root.kind != Value::Kind::null)
        refuse(next.line, "a second document starts here; remove the '---'");
      root = std::move(next);
    }
    return root;
  }

 private:
  static std::string text_of(const yaml_char_t* text) {
    return text == nullptr ? "" : reinterpret_cast<const char*>(text);
  }

  size_t line_at(size_t offset) const {
    return std::ranges::count(std::string_view(text_).substr(0, offset), '\n') + 1;
  }

  [[noreturn]] void refuse_syntax() const {
    std::string cause = parser_.problem == nullptr ? "out of memory" : parser_.problem;
    if (parser_.error == YAML_READER_ERROR) {
      refuse(line_at(parser_.problem_offset), cause);
    }
    if (parser_.context != nullptr) {
      cause += fmt::format(" {} from line {}", parser_.context, parser_.context_mark.line + 1);
    }
    for (const auto& [sign, hint] : likely_causes) {
      if (const size_t at = text_.find(sign); at != std::string::npos)
        cause += fmt::format("; line {} {}", line_at(at + sign.size()), hint);
    }
    refuse(parser_.problem_mark.line + 1, "not valid YAML or JSON: " + cause);
  }

  yaml_event_type_t advance() {
    yaml_event_delete(&event_);
    if (yaml_parser_parse(&parser_, &event_) == 0) refuse_syntax();
    return event_.type;
  }

  // The node that starts at the current event, which is then its last.
  Value node(size_t depth) {
    Value value{.line = static_cast<uint32_t>(event_.start_mark.line + 1)};
    if (depth > deepest_nesting)
      refuse(value.line, fmt::format("nested more than {} deep", deepest_nesting));
    std::string anchor;
    if (event_.type == YAML_ALIAS_EVENT) return alias(value.line, depth);
    count(1, value.line);
    if (event_.type == YAML_SCALAR_EVENT) {
      anchor = text_of(event_.data.scalar.anchor);
      fill_scalar(value);
    } else if (event_.type == YAML_SEQUENCE_START_EVENT) {
      anchor = text_of(event_.data.sequence_start.anchor);
      value.kind = Value::Kind::list;
      while (advance() != YAML_SEQUENCE_END_EVENT) value.children.push_back(node(depth + 1));
    } else {
      anchor = text_of(event_.data.mapping_start.anchor);
      fill_map(value, depth);
    }
    if (!anchor.empty()) anchors_[anchor] = copy_of(value, value.line, depth);
    return value;
  }

  void fill_scalar(Value& value) const {
    constexpr std::array<std::string_view, 5> nulls{"", "~", "null", "Null", "NULL"};
    const auto& scalar = event_.data.scalar;
    if (text_of(scalar.tag).starts_with('!'))
      refuse(value.line, "tags are not supported; put a value that starts with '!' in quotes");
    value.text.assign(reinterpret_cast<const char*>(scalar.value), scalar.length);
    const bool null =
        scalar.style == YAML_PLAIN_SCALAR_STYLE && std::ranges::count(nulls, value.text) != 0;
    value.kind = null ? Value::Kind::null : Value::Kind::scalar;
    value.quoted = scalar.style != YAML_PLAIN_SCALAR_STYLE;
  }

  void fill_map(Value& map, size_t depth) {
    map.kind = Value::Kind::map;
    Value merged;
    while (advance() != YAML_MAPPING_END_EVENT) {
      Value key = node(depth + 1);
      if (key.kind != Value::Kind::scalar)
        refuse(key.line, "a key must be a word; put IPv6 addresses in quotes");
      --values_;  // a key is kept in its value
      advance();
      Value child = node(depth + 1);
      if (key.text == "<<" && merged.kind == Value::Kind::null && is_mergeable(child)) {
        merged = std::move(child);
        continue;
      }
      child.key = std::move(key.text);
      child.line = key.line;
      add_member(map, std::move(child));
    }
    merge_into(map, std::move(merged));
  }

  Value alias(uint32_t line, size_t depth) {
    const auto found = anchors_.find(text_of(event_.data.alias.anchor));
    if (found == anchors_.end())
      refuse(line, "this alias has no anchor; put a value that starts with '*' in quotes");
    return copy_of(found->second, line, depth);
  }

  Value copy_of(const Value& value, uint32_t line, size_t depth) {
    const size_t weight = weight_of(value, depth);
    aliased_ += weight;
    if (aliased_ > most_aliased_nodes) {
      refuse(line, fmt::format("aliases make the document too large or too deep: they may copy {} "
                               "values, and nest {} deep",
                               most_aliased_nodes, deepest_nesting));
    }
    count(weight, line);
    return value;
  }

  void count(size_t values, uint32_t line) {
    values_ += values;
    if (values_ > most_values_)
      refuse(line, fmt::format("the document has more than {} values", most_values_));
  }

  std::string text_;
  size_t most_values_;
  yaml_parser_t parser_{};
  yaml_event_t event_{};
  std::map<std::string, Value> anchors_;
  size_t aliased_ = 0;
  size_t values_ = 0;
};

}  // namespace

const Value* Value::find(std::string_view name) const {
  const auto found = std::ranges::find(children, name, &Value::key);
  return found == children.end() ? nullptr : &*found;
}

Value parse_document(std::string_view bytes, size_t most_values) {
  std::string text = to_utf8(bytes);
  const size_t start = text.find_first_not_of(" \t\r\n");
  if (start != std::string::npos && text[start] == '{') text = with_surrogates_joined(text);
  return YamlParser(std::move(text), most_values).document();
}

Value read_document(const std::filesystem::path& file) {
  std::ifstream stream(file, std::ios::binary);
  std::string bytes;
  std::array<char, 65536> block{};
  while (stream && bytes.size() <= largest_file) {
    stream.read(block.data(), block.size());
    bytes.append(block.data(), stream.gcount());
  }
  if (bytes.size() > largest_file)
    throw Invalid({{.cause = fmt::format("larger than {} MiB", largest_file >> 20)}});
  if (!stream.eof())
    throw Invalid({{.cause = "cannot be read: " + std::generic_category().message(errno)}});
  return parse_document(bytes);
}

}  // namespace srhead::config
