#pragma once

#include <boost/container/small_vector.hpp>

#include "control/protocols/bgp/rib/path.hpp"

namespace srhead::bgp {

using Ranking = boost::container::small_vector<Path*, 4>;

// RFC 4271 section 9.1.2. Sets the standing of each learnt path, and returns those to use, the
// best first. The outcome does not depend on the order of `paths`.
Ranking decide(std::span<const std::unique_ptr<Path>> paths, size_t multipath);

std::string_view to_string(Standing standing);

}  // namespace srhead::bgp
