#pragma once

#include <boost/container/small_vector.hpp>

#include "control/base/node_map.hpp"
#include "control/protocols/bgp/codec/nlri.hpp"
#include "control/protocols/bgp/families/rules.hpp"
#include "control/protocols/bgp/rib/path.hpp"

namespace srhead::bgp {

class RibTable;

struct Destination {
  RibTable* table = nullptr;
  const Nlri* nlri = nullptr;
  boost::container::small_vector<std::unique_ptr<Path>, 1> paths;
  const Path* offered = nullptr;  // to peers: our own path if there is one, else the best
  uint32_t advertised = 0;        // the number of peers that would need a withdrawal
  bool has_route_for_rules = false;
  Hook in_journal;
};

// The destinations of one family in one VRF. A journal holds each once, in the order of their last
// change, so that a peer's whole backlog is one cursor however far behind it is.
class RibTable {
 public:
  class Cursor {
   public:
    explicit Cursor(RibTable& table);
    Cursor(const Cursor&) = delete;
    Cursor& operator=(const Cursor&) = delete;
    ~Cursor();

    bool at_end() const { return next_ == nullptr; }
    Destination& advance();
    void rewind();

   private:
    friend RibTable;
    RibTable* table_;
    Destination* next_ = nullptr;
  };

  RibTable(AddressFamily family, VrfId vrf)
      : family_(family), vrf_(vrf), rules_(&rules_of(family)) {}

  AddressFamily family() const { return family_; }
  const FamilyRules& rules() const { return *rules_; }
  const FamilyTraits& traits() const { return rules_->traits(); }
  VrfId vrf() const { return vrf_; }
  size_t size() const { return destinations_.size(); }

  Destination& at(const Nlri& nlri);  // creates it if need be
  Destination* find(const Nlri& nlri);
  void prefetch(const Nlri& nlri) const { destinations_.prefetch(nlri); }

  void record_change(Destination& destination);
  void erase_if_unused(Destination& destination);

 private:
  Destination* after(Destination& destination);
  void leave_journal(Destination& destination);

  AddressFamily family_;
  VrfId vrf_;
  const FamilyRules* rules_;
  NodeMap<Nlri, Destination> destinations_;
  HookedList<Destination, &Destination::in_journal> journal_;
  std::vector<Cursor*> cursors_;
};

}  // namespace srhead::bgp
