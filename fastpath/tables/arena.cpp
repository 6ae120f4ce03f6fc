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

constexpr size_t hugepage_size = size_t{2} << 20;
constexpr size_t slab_size = 16384;
constexpr size_t least_room = size_t{64} << 20;
constexpr size_t least_to_sweep = size_t{1} << 20;

// Large sizes are rounded up to one of 16 steps per doubling, so that freed blocks find new uses.
size_t size_class(size_t size) {
  const size_t step = size < 1024 ? 8 : std::bit_floor(size) / 16;
  return (size + step - 1) / step * step;
}

size_t blocks_per_slab(size_t size) { return std::max<size_t>(slab_size / size, 1); }

size_t slab_bytes(size_t size) {
  return (blocks_per_slab(size) * size + cache_line - 1) / cache_line * cache_line;
}

}  // namespace

Reservation::Reservation(size_t size) : size_(size + 2 * hugepage_size) {
  mapping_ = mmap(nullptr, size_, PROT_READ | PROT_WRITE,
                  MAP_PRIVATE | MAP_ANONYMOUS | MAP_NORESERVE, -1, 0);
  if (mapping_ == MAP_FAILED) {
    throw std::system_error(errno, std::generic_category(),
                            "cannot reserve address space for the forwarding tables");
  }
  madvise(mapping_, size_, MADV_HUGEPAGE);  // the kernel may refuse, which does no harm
  data_ = static_cast<uint8_t*>(mapping_) + -reinterpret_cast<uintptr_t>(mapping_) % hugepage_size;
}

Reservation::~Reservation() { munmap(mapping_, size_); }

Arena::Arena() : space_(arena_size) {}

Arena::~Arena() { ASAN_UNPOISON_MEMORY_REGION(space_.data(), end_); }

bool Arena::has_room() {
  if (end_ + least_room <= arena_size) return true;
  if (freed_since_sweep_ >= least_to_sweep) sweep();
  return holes_.lower_bound(least_room) != holes_.end();
}

Block Arena::allocate(size_t size) {
  const auto rounded = static_cast<uint32_t>(size_class(size));
  Bin& bin = bins_[rounded];
  if (bin.spare.empty()) refill(bin, rounded);
  const Offset offset = bin.spare.back();
  bin.spare.pop_back();
  in_use_ += rounded;
  ASAN_UNPOISON_MEMORY_REGION(space_.data() + offset, rounded);
  std::memset(space_.data() + offset, 0, rounded);
  return {offset, rounded};
}

void Arena::free(Block block) {
  const auto rounded = static_cast<uint32_t>(size_class(block.size));
  ASAN_POISON_MEMORY_REGION(space_.data() + block.offset, rounded);
  bins_[rounded].spare.push_back(block.offset);
  in_use_ -= rounded;
  freed_since_sweep_ += rounded;
}

std::vector<Block> Arena::take_retired() { return std::exchange(retired_, {}); }

// Blocks of one size lie together, which keeps the small and busy ones dense in the cache.
void Arena::refill(Bin& bin, uint32_t size) {
  const Offset slab = carve(slab_bytes(size));
  bin.slabs.push_back(slab);
  for (size_t i = blocks_per_slab(size); i-- > 0;) {
    bin.spare.push_back(static_cast<Offset>(slab + i * size));
  }
}

Offset Arena::carve(size_t bytes) {
  auto hole = holes_.lower_bound(bytes);
  if (hole == holes_.end() && freed_since_sweep_ >= std::max(least_to_sweep, end_ / 8)) {
    sweep();
    hole = holes_.lower_bound(bytes);
  }
  if (hole != holes_.end()) {
    const auto [size, offset] = *hole;
    holes_.erase(hole);
    if (size > bytes) holes_.emplace(size - bytes, static_cast<Offset>(offset + bytes));
    return offset;
  }
  if (end_ + bytes > arena_size) throw std::length_error("the forwarding tables exceed 4 GiB");
  ASAN_POISON_MEMORY_REGION(space_.data() + end_, bytes);
  return static_cast<Offset>(std::exchange(end_, end_ + bytes));
}

// Turns the slabs that are wholly free into holes, so that what one size gave up serves another.
void Arena::sweep() {
  freed_since_sweep_ = 0;
  std::map<size_t, size_t> unused;  // sizes by offset
  for (const auto& [size, offset] : std::exchange(holes_, {})) unused.emplace(offset, size);
  for (auto& [size, bin] : bins_) {
    std::ranges::sort(bin.slabs, std::greater());
    std::ranges::sort(bin.spare, std::greater());
    Bin kept;
    auto first = bin.spare.begin();
    for (const Offset slab : bin.slabs) {
      const auto last = std::upper_bound(first, bin.spare.end(), slab, std::greater());
      if (std::cmp_equal(last - first, blocks_per_slab(size))) {
        unused.emplace(slab, slab_bytes(size));
      } else {
        kept.slabs.push_back(slab);
        kept.spare.insert(kept.spare.end(), first, last);
      }
      first = last;
    }
    bin = std::move(kept);
  }
  for (auto next = unused.begin(); next != unused.end();) {
    const size_t start = next->first;
    size_t end = start;
    for (; next != unused.end() && next->first == end; ++next) end += next->second;
    holes_.emplace(end - start, static_cast<Offset>(start));
  }
}

}  // namespace srhead::fastpath
