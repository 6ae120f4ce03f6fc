#pragma once

#include <functional>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "control/base/text.hpp"
#include "control/management/config/document.hpp"
#include "control/management/config/problems.hpp"
#include "control/management/config/shape.hpp"

namespace srhead::config {

// A place in a file or a request body, where there may or may not be a value. Reading never
// throws: mistakes are collected, so that one run reports them all.
class Input {
 public:
  Input(const Value& value, Problems& problems, std::string field = {})
      : value_(&value), problems_(&problems), field_(std::move(field)) {}

  // Has every key and one item in every list, but no values. It records what is asked of it.
  static Input probe(Shape& shape);

  explicit operator bool() const { return value_ != nullptr || shape_ != nullptr; }
  bool is_map() const { return value_ != nullptr && value_->kind == Value::Kind::map; }
  // For what is written either as a scalar or as a map. A probe is read both ways.
  bool has_long_form() const { return is_map() || shape_ != nullptr; }
  Shape* shape() const { return shape_; }
  const std::string& field() const { return field_; }
  const Value* value() const { return value_; }
  size_t problem_count() const { return problems_ == nullptr ? 0 : problems_->size(); }

  template <typename... Arguments>
  void fail(fmt::format_string<Arguments...> cause, Arguments&&... arguments) const {
    report(fmt::format(cause, std::forward<Arguments>(arguments)...));
  }

  // Something to say about this place, for a caller that does not refuse it.
  Problem remark(std::string cause) const;

  // Leaves the target alone, and returns false, when there is no value or a wrong one.
  // scalars.hpp has the types.
  template <typename T, typename... Limits>
  bool read(T& target, const Limits&... limits) const {
    return read_value(*this, target, limits...);
  }

  template <typename T, typename... Limits>
  bool read(std::optional<T>& target, const Limits&... limits) const {
    T found{};
    if (!read(found, limits...)) return false;
    target = std::move(found);
    return true;
  }

  template <typename T, typename... Limits>
  bool read(std::vector<T>& target, const Limits&... limits) const {
    const std::vector<Input> all = items();
    std::vector<T> found;
    for (const Input& item : all) {
      if (T each{}; item.read(each, limits...)) found.push_back(std::move(each));
    }
    if (value_ == nullptr || found.size() != all.size()) return false;
    target = std::move(found);
    return true;
  }

  // A single scalar counts as a list of one.
  std::vector<Input> items() const;
  std::optional<std::string_view> scalar(Shape::Type type) const;

  // A member of a map, without the checks that Fields makes.
  Input peek(std::string_view key) const;

  // The same place with another value, which must outlive the result.
  Input holding(const Value& value) const { return {value, *problems_, field_}; }

 private:
  friend class Fields;
  Input() = default;

  void report(std::string cause) const;

  const Value* value_ = nullptr;
  Problems* problems_ = nullptr;
  Shape* shape_ = nullptr;
  std::string field_;
  uint32_t parent_line_ = 0;
};

// The members of a map. When it goes out of scope, it reports the keys that nobody asked for, so a
// reader asks for all of its keys whatever their values.
class Fields {
 public:
  explicit Fields(Input map);
  Fields(const Fields&) = delete;
  Fields& operator=(const Fields&) = delete;
  ~Fields();

  // Both texts must be literals. `help` is what an editor shows for the key.
  Input optional(std::string_view key, std::string_view help);
  Input required(std::string_view key, std::string_view help);

  const Input& input() const { return map_; }

  // Looks at a key that another reader asks for.
  Input peek(std::string_view key) const { return map_.peek(key); }

 private:
  void report_unknown(const Value& member) const;

  Input map_;
  std::vector<std::string_view> known_;
};

// Both run a reader on a whole document, and throw Invalid with every mistake that it finds.
using Reader = std::function<void(const Input&)>;
void read_all(const Value& document, const Reader& reader);
void read_file(const std::filesystem::path& file, const Reader& reader);

// The candidate that takes the fewest edits to reach.
std::string_view nearest(std::string_view word, const std::vector<std::string_view>& candidates);

}  // namespace srhead::config
