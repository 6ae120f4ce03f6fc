#include "fastpath/tables/prefix_table.hpp"

#include <algorithm>
#include <bit>
#include <utility>

namespace srhead::fastpath {
namespace {

unsigned common_bits(const Address& a, const Address& b) {
  const auto [in_a, in_b] = std::ranges::mismatch(a, b);
  if (in_a == a.end()) return 128;
  return static_cast<unsigned>(in_a - a.begin()) * 8 +
         std::countl_zero(static_cast<uint8_t>(*in_a ^ *in_b));
}

}  // namespace

Pattern Pattern::of(const Address& address, unsigned length) {
  Pattern pattern;
  for (unsigned byte = 0; byte * 8 < length; ++byte) {
    pattern.mask[byte] = static_cast<uint8_t>(0xFF00 >> std::min(length - byte * 8, 8U));
    pattern.value[byte] = address[byte] & pattern.mask[byte];
  }
  return pattern;
}

// A cell with its length. Its `depth` is the number of address bytes that lead to it.
struct PrefixTable::Place {
  template <size_t Size>
  Place(Cells<Size>& among, size_t index)
      : cell(among.cells[index]), length(among.lengths[index]) {}

  Content get() const { return {cell.get(), length}; }
  void set(Content content) const {
    length = content.length;
    cell.set(content.cell);
  }

  Published<Cell>& cell;
  uint8_t& length;
};

size_t PrefixTable::KeyHash::operator()(const Key& key) const {
  const uint64_t mixed = (load<uint64_t>(&key.address[8]) + key.length) * 0x9E3779B97F4A7C15U;
  return std::rotl(mixed, 32) + load<uint64_t>(key.address.data());
}

Cell PrefixTable::set(const Address& address, uint8_t length, Cell leaf) {
  const Key key{address, length};
  if (!leaf.is_empty()) {
    lengths_seen_.set(length);
    paint(key, {leaf, length});
    const auto [known, is_new] = leaves_.try_emplace(key, leaf);
    return is_new ? Cell() : std::exchange(known->second, leaf);
  }
  const auto found = leaves_.find(key);
  if (found == leaves_.end()) return {};
  const Cell previous = found->second;
  leaves_.erase(found);
  paint(key, cover_of(key));
  return previous;
}

Cell PrefixTable::get(const Address& address, uint8_t length) const {
  const auto found = leaves_.find({address, length});
  return found == leaves_.end() ? Cell() : found->second;
}

void PrefixTable::prefetch(const Address& address, uint8_t length) const {
  const Memory memory = arena_.memory();
  const auto ends_in = [&](Cell node) { return length <= (node.node_byte() + 1) * 8; };
  for (Cell cell = roots_.cells[root_of(vrf_, address.data())].get(); cell.is_node();
       cell = through_node(memory, cell, address.data())) {
    if (!ends_in(cell)) continue;
    const Place place(memory.at<TrieNode>(cell.node_offset()), address[cell.node_byte()]);
    __builtin_prefetch(&place.cell, 1);
    __builtin_prefetch(&place.length, 1);
    break;
  }
  // The map has no prefetch, so a search whose result is unused warms the cache instead.
  const volatile bool is_known = leaves_.contains({address, length});
  static_cast<void>(is_known);
}

PrefixTable::Content PrefixTable::cover_of(const Key& key) const {
  for (uint8_t length = key.length; length-- > 0;) {
    if (!lengths_seen_[length]) continue;
    const auto found = leaves_.find({Pattern::of(key.address, length).value, length});
    if (found != leaves_.end()) return {found->second, length};
  }
  return {};
}

// Gives `content` to all addresses of the prefix that no longer prefix has.
void PrefixTable::paint(const Key& key, Content content) {
  const uint32_t root = root_of(vrf_, key.address.data());
  if (vrf_ != 0) return paint_below({roots_, root}, 0, key, content);
  if (key.length > 16) return paint_below({roots_, root}, 2, key, content);
  paint_range(roots_, root, size_t{1} << (16 - key.length), key.length, content);
}

void PrefixTable::paint_below(Place place, unsigned depth, const Key& key, Content content) {
  if (key.length <= depth * 8) return paint_all(place, key.length, content);
  const Cell cell = place.cell.get();
  if (cell.is_leaf()) {
    if (content.length == key.length) {
      place.cell.set(make_guard(key.address, key.length, content, place.get()));
    }
    return;
  }
  if (cell.is_node()) {
    auto& node = arena_.memory().at<TrieNode>(cell.node_offset());
    const unsigned end = (depth + 1) * 8;
    if (key.length > end) {
      paint_below({node, key.address[depth]}, depth + 1, key, content);
    } else {
      paint_range(node, key.address[depth], size_t{1} << (end - key.length), key.length, content);
    }
  } else {
    auto& guard = arena_.memory().at<Guard>(cell.offset());
    const unsigned shared =
        std::min<unsigned>({common_bits(key.address, guard.pattern.value), key.length, guard.bits});
    if (shared < guard.bits || (guard.bits % 8 != 0 && key.length > guard.bits)) {
      split_guard(place, depth, std::min<unsigned>({shared, key.length - 1U, guard.bits - 1U}) / 8);
      return paint_below(place, depth, key, content);
    }
    paint_below({guard.next, Guard::hit}, (guard.bits + 7) / 8, key, content);
  }
  if (content.length < key.length) prune(place, depth);
}

template <size_t Size>
void PrefixTable::paint_range(Cells<Size>& cells, size_t first, size_t count, uint8_t length,
                              Content content) {
  for (size_t i = first; i < first + count; ++i) paint_all({cells, i}, length, content);
}

void PrefixTable::paint_all(Place place, uint8_t length, Content content) {
  const Cell cell = place.cell.get();
  if (cell.is_node()) {  // NOLINT(bugprone-branch-clone): the template arguments differ
    paint_range(arena_.memory().at<TrieNode>(cell.node_offset()), 0, 256, length, content);
  } else if (!cell.is_leaf()) {
    paint_range(arena_.memory().at<Guard>(cell.offset()).next, 0, 2, length, content);
  } else if (place.length <= length) {
    place.set(content);
  }
}

Cell PrefixTable::make_guard(const Address& address, unsigned bits, Content hit, Content miss) {
  const Offset offset = arena_.allocate(sizeof(Guard)).offset;
  auto& guard = arena_.memory().at<Guard>(offset);
  guard.pattern = Pattern::of(address, bits);
  guard.bits = static_cast<uint8_t>(bits);
  Place(guard.next, Guard::hit).set(hit);
  Place(guard.next, Guard::miss).set(miss);
  return Cell::guard(offset);
}

// Replaces a guard by a node on `byte` that gives the same answers.
void PrefixTable::split_guard(Place place, unsigned depth, unsigned byte) {
  const Cell old = place.cell.get();
  auto& guard = arena_.memory().at<Guard>(old.offset());
  const Content miss = Place(guard.next, Guard::miss).get();
  const Offset offset = arena_.allocate(sizeof(TrieNode)).offset;
  auto& node = arena_.memory().at<TrieNode>(offset);
  for (size_t i = 0; i < node.cells.size(); ++i) Place(node, i).set(miss);

  const unsigned end = (byte + 1) * 8;
  const size_t first = guard.pattern.value[byte];
  const Content hit = Place(guard.next, Guard::hit).get();
  if (guard.bits > end) {
    // The guard is copied, since its miss may now change while workers still read the old one.
    node.cells[first].set(make_guard(guard.pattern.value, guard.bits, hit, miss));
  } else {
    for (size_t i = 0; i < size_t{1} << (end - guard.bits); ++i) Place(node, first + i).set(hit);
  }
  arena_.retire({old.offset(), sizeof(Guard)});
  const Cell split = Cell::node(offset, byte);
  place.cell.set(byte == depth ? split : make_guard(guard.pattern.value, byte * 8, {split}, miss));
}

// Turns a node or guard into a leaf once it holds no prefix of its own.
void PrefixTable::prune(Place place, unsigned depth) {
  const auto collapse = [&](auto& below, Block block) {
    for (size_t i = 0; i < below.cells.size(); ++i) {
      if (!below.cells[i].get().is_leaf() || below.lengths[i] > depth * 8) return;
    }
    place.set(Place(below, 0).get());
    arena_.retire(block);
  };
  const Cell cell = place.cell.get();
  if (cell.is_node()) {  // NOLINT(bugprone-branch-clone): the template arguments differ
    collapse(arena_.memory().at<TrieNode>(cell.node_offset()),
             {cell.node_offset(), sizeof(TrieNode)});
  } else {
    collapse(arena_.memory().at<Guard>(cell.offset()).next, {cell.offset(), sizeof(Guard)});
  }
}

}  // namespace srhead::fastpath
