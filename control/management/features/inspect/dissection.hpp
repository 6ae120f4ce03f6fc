#pragma once

#include <span>
#include <string>
#include <vector>

#include "control/base/sid.hpp"

namespace srhead::inspect {

struct Dissection {
  std::vector<std::string> headers;  // a line for each, from Ethernet to the innermost IP
  std::vector<Sid> sids;             // the labels, or the SIDs still to visit, in travel order
};

// Stops at the first header that is cut short.
Dissection dissect(std::span<const uint8_t> frame);

}  // namespace srhead::inspect
