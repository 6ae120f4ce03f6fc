#include "fastpath/tables/arena.hpp"

#include <sanitizer/asan_interface.h>
#include <sys/mman.h>

#include <algorithm>
#include <bit>
#include <cstring>
#include <stdexcept>
#include <system_error>
#include <utility>

namespace srhead::fastpath {
namespace {

constexpr size_t arena_size = size_t{1} << 32;
constexpr size_t hugepage_size = size_t{2} << 20;
constexpr size_t slab_size = 16384;

// Large sizes are rounded up to one of 16 steps per doubling, so that freed blocks find new uses.
size_t size_class(size_t size) {
  const size_t step = size < 1024 ? 8 : std::bit_floor(size) / 16;
  return (size + step - 1) / step * step;
}

}  // namespace

Reservation::Reservation(size_t size) : size_(size + 2 * hugepage_size) {
  mapping_ = mmap(nullptr, size_, PROT_READ | PROT_WRITE,
                  MAP_PRIVATE | MAP_ANONYMOUS | MAP_NORESERVE, -1, 0);
  if (mapping_ == MAP_FAILED) {
    throw std::system_error(errno, std::generic_category(),
                            "cannot reserve address space for the forwarding tables");
  }
  madvise(mapping_, size_, MADV_HUGEPAGE);  // only a wish
  data_ = static_cast<uint8_t*>(mapping_) + -reinterpret_cast<uintptr_t>(mapping_) % hugepage_size;
}

Reservation::~Reservation() { munmap(mapping_, size_); }

Arena::Arena() : space_(arena_size) {}

Arena::~Arena() { ASAN_UNPOISON_MEMORY_REGION(space_.data(), end_); }

Block Arena::allocate(size_t size) {
  const auto rounded = static_cast<uint32_t>(size_class(size));
  auto& spare = spare_[rounded];
  if (spare.empty()) refill(spare, rounded);
  const Offset offset = spare.back();
  spare.pop_back();
  in_use_ += rounded;
  ASAN_UNPOISON_MEMORY_REGION(space_.data() + offset, rounded);
  std::memset(space_.data() + offset, 0, rounded);
  return {offset, rounded};
}

void Arena::free(Block block) {
  const auto rounded = static_cast<uint32_t>(size_class(block.size));
  ASAN_POISON_MEMORY_REGION(space_.data() + block.offset, rounded);
  spare_[rounded].push_back(block.offset);
  in_use_ -= rounded;
}

std::vector<Block> Arena::take_retired() { return std::exchange(retired_, {}); }

// Blocks of one size lie together, which keeps the small and busy ones dense in the cache.
void Arena::refill(std::vector<Offset>& spare, uint32_t size) {
  const size_t count = std::max<size_t>(slab_size / size, 1);
  const size_t bytes = (count * size + cache_line - 1) / cache_line * cache_line;
  if (end_ + bytes > arena_size) throw std::length_error("the forwarding tables exceed 4 GiB");
  for (size_t i = count; i-- > 0;) spare.push_back(static_cast<Offset>(end_ + i * size));
  ASAN_POISON_MEMORY_REGION(space_.data() + end_, bytes);
  end_ += bytes;
}

}  // namespace srhead::fastpath
