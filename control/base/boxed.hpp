#pragma once

#include <memory>
#include <optional>
#include <utility>

namespace srhead {

// An optional value that takes only a pointer's room while it is absent. Use it for a large
// member that is rarely set, in a type with very many instances.
template <typename T>
class Boxed {
 public:
  Boxed() = default;
  Boxed(T value) : value_(std::make_unique<T>(std::move(value))) {}
  Boxed(std::optional<T> value) : Boxed(value ? Boxed(std::move(*value)) : Boxed()) {}
  Boxed(const Boxed& other) : Boxed(other ? Boxed(*other) : Boxed()) {}
  Boxed(Boxed&&) noexcept = default;
  ~Boxed() = default;

  Boxed& operator=(Boxed other) noexcept {
    value_ = std::move(other.value_);
    return *this;
  }
  Boxed& operator=(T value) { return *this = Boxed(std::move(value)); }

  operator std::optional<T>() const { return value_ ? std::optional(*value_) : std::nullopt; }
  explicit operator bool() const { return value_ != nullptr; }
  const T& operator*() const { return *value_; }
  const T* operator->() const { return value_.get(); }

  bool operator==(const Boxed& other) const {
    return *this && other ? **this == *other : value_ == other.value_;
  }

 private:
  std::unique_ptr<T> value_;
};

}  // namespace srhead
