#include "fastpath/tables/classifier.hpp"

#include <algorithm>

namespace srhead::fastpath {

Classifier::Classifier(std::span<const Term> terms,
                       std::optional<std::array<uint8_t, 64>> class_of_dscp)
    : needs_only_dscp_(class_of_dscp.has_value()) {
  for (size_t dscp = 0; class_of_dscp && dscp < class_of_dscp->size(); ++dscp) {
    packed_classes_[dscp / 8] |= uint32_t{(*class_of_dscp)[dscp]} << dscp % 8 * 4;
  }
  for (size_t position = 0; position < sizeof(RuleKey); ++position) {
    const auto cares = [&](const Term& term) { return !term.allowed[position].all(); };
    // The first byte is always read, so that the unused end of the last set never matches.
    if (position == 0 || std::ranges::any_of(terms, cares)) {
      positions_.push_back(static_cast<uint8_t>(position));
    }
  }
  columns_.resize((terms.size() + terms_per_set - 1) / terms_per_set * positions_.size());
  for (size_t i = 0; i < terms.size(); ++i) {
    verdicts_.push_back(terms[i].verdict);
    Column* column = &columns_[i / terms_per_set * positions_.size()];
    for (const uint8_t position : positions_) {
      for (size_t value = 0; value < column->size(); ++value) {
        (*column)[value][i / 64 % 2] |= uint64_t{terms[i].allowed[position][value]} << i % 64;
      }
      ++column;
    }
  }
}

}  // namespace srhead::fastpath
