#pragma once

#include <cstddef>
#include <utility>

#include "control/base/node_map.hpp"

namespace srhead {

// A constant value that is stored once, however many hold it. All values of one type must be made,
// copied and destroyed by the same thread. Unlike boost::flyweight, its table grows without reading
// every value again.
template <typename T>
class Interned {
 public:
  explicit Interned(const T& value) : Interned(T(value)) {}
  explicit Interned(T&& value) : item_(pool().try_emplace(std::move(value)).first) {
    ++item_->second;
  }
  Interned(const Interned& other) : item_(other.item_) { ++item_->second; }
  Interned& operator=(Interned other) noexcept {
    std::swap(item_, other.item_);
    return *this;
  }
  ~Interned() {
    if (--item_->second == 0) pool().erase(item_->first);
  }

  const T& get() const { return item_->first; }
  bool operator==(const Interned&) const = default;

  static size_t distinct_values() { return pool().size(); }

 private:
  using Pool = NodeMap<T, size_t>;  // with the number of holders

  // Never destroyed, since a static object may be a holder.
  static Pool& pool() {
    static auto* const values = new Pool;
    return *values;
  }

  Pool::Item* item_;
};

}  // namespace srhead
