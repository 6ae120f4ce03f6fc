#pragma once

#include <algorithm>

namespace srhead {

template <typename Container>
void sort_and_deduplicate(Container& values) {
  std::sort(values.begin(), values.end());
  values.erase(std::unique(values.begin(), values.end()), values.end());
}

}  // namespace srhead
