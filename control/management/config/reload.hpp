#pragma once

#include <any>
#include <map>
#include <string>
#include <vector>

#include "control/management/config/input.hpp"

namespace srhead::config {

// What a reload does when a key has changed. Each reader says so for its keys, with the value that
// it has read, so neither spelling nor a default that is written out counts as a change. A rule for
// a section holds for all keys in it. A unit test fails for a key without any rule.
class ReloadRules {
 public:
  // `name` is what the operator is told has changed, by default the key's own path. Values that
  // share a name are compared together.
  template <typename T>
  void apply(const Input& key, const T& value, std::string name = {}) {
    add(key, Shape::Reload::live, std::move(name), Snapshot(value));
  }

  template <typename T>
  void restart(const Input& key, const T& value, std::string name = {}) {
    add(key, Shape::Reload::restart, std::move(name), Snapshot(value));
  }

  // For what the overlay compares object by object: policies, routes, peers and the topology.
  static void objects(const Input& key);

  // Input::read() and the rule in one step.
  template <typename T, typename... Limits>
  bool read_live(const Input& key, T& target, const Limits&... limits) {
    const bool found = key.read(target, limits...);
    apply(key, target);
    return found;
  }

  template <typename T, typename... Limits>
  bool read_for_restart(const Input& key, T& target, const Limits&... limits) {
    const bool found = key.read(target, limits...);
    restart(key, target);
    return found;
  }

  // The names with this rule whose values differ, in the order in which they were read.
  std::vector<std::string> changed(Shape::Reload rule, const ReloadRules& other) const;

  bool operator==(const ReloadRules&) const = default;

 private:
  class Snapshot {
   public:
    template <typename T>
    explicit Snapshot(const T& value)
        : value_(value), equal_([](const std::any& a, const std::any& b) {
            const T* other = std::any_cast<T>(&b);
            return other != nullptr && *std::any_cast<T>(&a) == *other;
          }) {}

    bool operator==(const Snapshot& other) const { return equal_(value_, other.value_); }

   private:
    std::any value_;
    bool (*equal_)(const std::any&, const std::any&);
  };

  using Name = std::pair<Shape::Reload, std::string>;

  void add(const Input& key, Shape::Reload rule, std::string name, Snapshot value);

  std::vector<Name> order_;
  std::map<Name, std::vector<Snapshot>> values_;
};

}  // namespace srhead::config
