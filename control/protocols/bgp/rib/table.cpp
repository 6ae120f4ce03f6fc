#include "control/protocols/bgp/rib/table.hpp"

namespace srhead::bgp {

RibTable::Cursor::Cursor(RibTable& table) : table_(&table) {
  table.cursors_.push_back(this);
  rewind();
}

RibTable::Cursor::~Cursor() { std::erase(table_->cursors_, this); }

Destination& RibTable::Cursor::advance() {
  Destination& current = *next_;
  next_ = table_->after(current);
  return current;
}

void RibTable::Cursor::rewind() {
  next_ = table_->journal_.empty() ? nullptr : &table_->journal_.front();
}

Destination& RibTable::at(const Nlri& nlri) {
  auto& [key, destination] = *destinations_.try_emplace(nlri).first;
  destination.table = this;
  destination.nlri = &key;
  return destination;
}

Destination* RibTable::find(const Nlri& nlri) {
  auto* const found = destinations_.find(nlri);
  return found == nullptr ? nullptr : &found->second;
}

void RibTable::record_change(Destination& destination) {
  leave_journal(destination);
  journal_.push_back(destination);
  for (Cursor* cursor : cursors_) {
    if (cursor->at_end()) cursor->next_ = &destination;
  }
}

void RibTable::erase_if_unused(Destination& destination) {
  if (!destination.paths.empty() || destination.advertised != 0) return;
  leave_journal(destination);
  destinations_.erase(*destination.nlri);
}

Destination* RibTable::after(Destination& destination) {
  const auto next = std::next(journal_.iterator_to(destination));
  return next == journal_.end() ? nullptr : &*next;
}

void RibTable::leave_journal(Destination& destination) {
  for (Cursor* cursor : cursors_) {
    if (cursor->next_ == &destination) cursor->advance();
  }
  destination.in_journal.unlink();
}

}  // namespace srhead::bgp
