#pragma once

#include <cstddef>
#include <cstdint>
#include <map>
#include <unordered_map>
#include <vector>

namespace srhead::fastpath {

inline constexpr uint32_t cache_line = 64;

// Zeroed address space that costs memory only once it is touched. It asks for transparent
// hugepages.
class Reservation {
 public:
  explicit Reservation(size_t size);
  Reservation(const Reservation&) = delete;
  Reservation& operator=(const Reservation&) = delete;
  ~Reservation();

  uint8_t* data() const { return data_; }

 private:
  void* mapping_;
  uint8_t* data_;
  size_t size_;
};

// A place in the arena. It takes half the room of a pointer, so twice as many fit in the cache.
using Offset = uint32_t;

inline constexpr size_t arena_size = size_t{1} << 8 * sizeof(Offset);

struct Block {
  Offset offset = 0;
  uint32_t size = 0;
};

// Reads the arena. The line at offset 0 is always zero, and every record is laid out so that zero
// means "nothing": a failed lookup needs no test until its end.
class Memory {
 public:
  explicit Memory(uint8_t* base) : base_(base) {}

  template <typename T>
  T& at(size_t offset) const {
    return *reinterpret_cast<T*>(base_ + offset);
  }

 private:
  uint8_t* base_;
};

// The memory of the tables. One thread allocates and frees. AddressSanitizer sees what is free.
class Arena {
 public:
  Arena();
  ~Arena();

  Memory memory() const { return Memory(space_.data()); }

  // While this is true, tens of MiB can be allocated in blocks of any size.
  bool has_room();

  // Zeroed. Aligned to a cache line if the size is a multiple of one, and else to 8 bytes.
  Block allocate(size_t size);
  void free(Block block);

  // For a block that workers may still read. The caller of take_retired() frees it later.
  void retire(Block block) { retired_.push_back(block); }
  std::vector<Block> take_retired();

  size_t bytes_in_use() const { return in_use_; }

 private:
  // The blocks of one size.
  struct Bin {
    std::vector<Offset> slabs;
    std::vector<Offset> spare;
  };

  void refill(Bin& bin, uint32_t size);
  Offset carve(size_t bytes);
  void sweep();

  Reservation space_;
  size_t end_ = cache_line;
  size_t in_use_ = 0;
  size_t freed_since_sweep_ = 0;
  std::unordered_map<uint32_t, Bin> bins_;  // by size
  std::multimap<size_t, Offset> holes_;     // by size; they were slabs once
  std::vector<Block> retired_;
};

}  // namespace srhead::fastpath
