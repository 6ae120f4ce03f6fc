#pragma once

#include <map>
#include <memory>
#include <utility>

#include "control/routing/topology/model.hpp"

namespace srhead::topology {

// The elements of every source, by key.
class Database : public ElementSink {
 public:
  using Elements = std::map<std::string, std::shared_ptr<const Element>>;

  void set_element(const std::string& key, std::optional<Element> element) override;

  // Their keys sort after those of BGP-LS, so what they state about a node prevails.
  void set_configured(const std::vector<Element>& elements);

  const Elements& elements() const { return elements_; }
  size_t configured() const { return configured_; }
  bool take_changed() { return std::exchange(changed_, false); }

 private:
  Elements elements_;
  size_t configured_ = 0;
  bool changed_ = false;
};

}  // namespace srhead::topology
