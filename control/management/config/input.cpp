#include "control/management/config/input.hpp"

#include <fmt/ranges.h>

#include <algorithm>
#include <numeric>

namespace srhead::config {
namespace {

constexpr size_t most_problems = 1000;

size_t edit_distance(std::string_view a, std::string_view b) {
  std::vector<size_t> row(b.size() + 1);
  std::iota(row.begin(), row.end(), 0);
  for (const char letter : a) {
    size_t diagonal = row[0]++;
    for (size_t at = 1; at < row.size(); ++at) {
      const size_t replaced =
          diagonal + (std::tolower(static_cast<uint8_t>(letter)) == b[at - 1] ? 0 : 1);
      diagonal = row[at];
      row[at] = std::min({replaced, row[at] + 1, row[at - 1] + 1});
    }
  }
  return row.back();
}

bool is_related(std::string_view word, std::string_view candidate) {
  return word.size() > 2 &&
         (candidate.find(word) != std::string_view::npos || word.starts_with(candidate));
}

bool is_near(std::string_view word, std::string_view candidate) {
  return is_related(word, candidate) ||
         edit_distance(word, candidate) <= std::max<size_t>(2, word.size() / 2);
}

}  // namespace

Input Input::probe(Shape& shape) {
  Input input;
  input.shape_ = &shape;
  return input;
}

Problem Input::remark(std::string cause) const {
  return {value_ == nullptr ? parent_line_ : value_->line, field_, std::move(cause)};
}

void Input::report(std::string cause) const {
  if (problems_ == nullptr || problems_->size() >= most_problems) return;
  problems_->push_back(remark(std::move(cause)));
}

std::vector<Input> Input::items() const {
  if (shape_ != nullptr) {
    shape_->type = Shape::Type::list;
    shape_->item.resize(1);
    return {probe(shape_->item.front())};
  }
  if (value_ == nullptr) return {};
  if (value_->kind == Value::Kind::scalar) return {*this};
  if (is_map()) {
    fail("must be a list; start each item with '- '");
    return {};
  }
  std::vector<Input> found;
  found.reserve(value_->children.size());
  for (const Value& child : value_->children) {
    found.emplace_back(child, *problems_, fmt::format("{}[{}]", field_, found.size()));
  }
  return found;
}

std::optional<std::string_view> Input::scalar(Shape::Type type) const {
  if (shape_ != nullptr) shape_->type = type;
  if (value_ == nullptr) return std::nullopt;
  switch (value_->kind) {
    case Value::Kind::scalar: return value_->text;
    case Value::Kind::null: fail("has no value"); break;
    case Value::Kind::list: fail("must be a single value, not a list"); break;
    case Value::Kind::map:
      fail("must be a single value, not a map; put an IPv6 address in quotes");
      break;
  }
  return std::nullopt;
}

Input Input::peek(std::string_view key) const {
  Input member;
  member.problems_ = problems_;
  member.field_ = field_.empty() ? std::string(key) : fmt::format("{}.{}", field_, key);
  member.parent_line_ = value_ == nullptr ? parent_line_ : value_->line;
  if (is_map()) member.value_ = value_->find(key);
  return member;
}

Fields::Fields(Input map) : map_(std::move(map)) {
  if (map_.shape_ != nullptr && map_.shape_->type == Shape::Type::any)
    map_.shape_->type = Shape::Type::map;
  if (map_.value_ != nullptr && map_.value_->kind != Value::Kind::null && !map_.is_map()) {
    map_.fail("must be a map of keys and values");
    map_.value_ = nullptr;
  }
}

Fields::~Fields() {
  if (!map_.is_map()) return;
  for (const Value& member : map_.value_->children) {
    if (map_.problems_->size() >= most_problems) return;
    if (std::ranges::find(known_, member.key) == known_.end()) {
      report_unknown(member);
    } else if (const Value* first = map_.value_->find(member.key); first != &member) {
      Input(member, *map_.problems_, map_.peek(member.key).field_)
          .fail("is already set on line {}", first->line);
    }
  }
}

void Fields::report_unknown(const Value& member) const {
  // In `{password:secret}` the value is part of the key, and must not be shown.
  constexpr size_t longest_key = 64;
  const size_t end = member.key.find_first_of(":= ");
  const std::string key = member.key.substr(0, std::min(end, longest_key));
  const Input place(member, *map_.problems_, map_.peek(escaped(key)).field_);
  if (known_.empty()) {
    place.fail("unknown key; none is expected here");
  } else if (end != std::string::npos && nearest(key, known_) == key) {
    place.fail("needs a colon and a space before its value");
  } else if (is_near(key, nearest(key, known_))) {
    place.fail("unknown key; the nearest known key is '{}'", nearest(key, known_));
  } else {
    place.fail("unknown key; those known here are {}", fmt::join(known_, ", "));
  }
}

Input Fields::optional(std::string_view key, std::string_view help) {
  known_.push_back(key);
  if (map_.shape_ == nullptr) return map_.peek(key);
  return Input::probe(map_.shape_->members.emplace_back(Shape{.key = key, .help = help}));
}

Input Fields::required(std::string_view key, std::string_view help) {
  Input member = optional(key, help);
  if (member.shape_ != nullptr) member.shape_->required = true;
  if (map_ && !member) member.fail("is missing");
  return member;
}

void read_all(const Value& document, const Reader& reader) {
  Problems problems;
  reader(Input(document, problems));
  refuse_if_any(std::move(problems));
}

void read_file(const std::filesystem::path& file, const Reader& reader) {
  try {
    read_all(read_document(file), reader);
  } catch (const Invalid& invalid) {
    throw Invalid(invalid.problems(), escaped(file.string()));
  }
}

std::string_view nearest(std::string_view word, const std::vector<std::string_view>& candidates) {
  return std::ranges::min(candidates, {}, [&](std::string_view candidate) {
    const size_t edits = edit_distance(word, candidate);
    return std::pair(is_related(word, candidate) ? std::min<size_t>(edits, 2) : edits, edits);
  });
}

}  // namespace srhead::config
