#pragma once

#include <boost/unordered/unordered_flat_set.hpp>

#include "control/protocols/bgp/codec/update.hpp"
#include "control/protocols/bgp/rib/export_rules.hpp"

namespace srhead::bgp {

// One family of a session's Adj-RIB-Out. It makes updates only when asked, from the table as it
// then is, so a peer that does not read costs no memory beyond the record of what it was sent.
class Feed {
 public:
  Feed(BgpRib& rib, AddressFamily family, const UpdateReceiver& receiver);
  Feed(const Feed&) = delete;
  Feed& operator=(const Feed&) = delete;
  ~Feed();

  bool has_updates() const { return !cursor_.at_end() || !end_of_rib_sent_; }
  size_t advertised() const { return advertised_.size(); }

  // Appends a slice of the pending updates, and returns the number of messages.
  size_t fill(Bytes& out);

  // RFC 2918.
  void refresh() { cursor_.rewind(); }

 private:
  class Slice;

  BgpRib* rib_;
  AddressFamily family_;
  UpdateReceiver receiver_;
  RibTable::Cursor cursor_;
  boost::unordered_flat_set<Destination*> advertised_;
  bool end_of_rib_sent_ = false;
};

}  // namespace srhead::bgp
