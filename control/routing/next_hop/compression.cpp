#include "control/routing/next_hop/compression.hpp"

namespace srhead::routing {
namespace {

// Section 12.1.
bool has_next_csid(uint16_t behavior) {
  return (behavior >= 43 && behavior <= 59 && behavior != 51) || (behavior >= 85 && behavior <= 97);
}

unsigned bits_in_use(const SidStructure& structure) {
  return structure.block + structure.node + structure.function + structure.argument;
}

void copy_bits(IpAddress& to, unsigned at, const IpAddress& from, unsigned first, unsigned end) {
  for (unsigned bit = first; bit < end; ++bit) to.set_bit(at++, from.bit(bit));
}

// The container that is being filled.
struct OpenContainer {
  unsigned block = 0;
  unsigned used = 0;

  // Appends the SID's bits from its block up to `end`, if they fit and the SID has no other bits.
  bool append(IpAddress& container, const DescribedSid& next, unsigned end) {
    const bool fits =
        next.info->structure.block == block && end <= 128 && used + end - block <= 128;
    if (!fits || next.sid.masked(block) != container.masked(block)) return false;
    // A CSID of zero would read as the end of the container.
    if (next.sid.masked(end) != next.sid || next.sid.masked(block) == next.sid) return false;
    copy_bits(container, used, next.sid, block, end);
    used += end - block;
    return true;
  }
};

}  // namespace

bool is_compressible(const DescribedSid& described) {
  if (!described.info || !has_next_csid(described.info->behavior)) return false;
  const SidStructure& structure = described.info->structure;
  return structure.block != 0 && structure.node + structure.function != 0 &&
         bits_in_use(structure) == 128 &&
         described.sid.masked(bits_before_argument(structure)) == described.sid;
}

std::vector<IpAddress> compress(std::span<const DescribedSid> sids) {
  std::vector<IpAddress> packed;
  packed.reserve(sids.size());
  std::optional<OpenContainer> open;
  for (const DescribedSid& next : sids) {
    if (is_compressible(next)) {
      const unsigned end = bits_before_argument(next.info->structure);
      if (open && open->append(packed.back(), next, end)) continue;
      open = OpenContainer{next.info->structure.block, end};
      packed.push_back(next.sid);
      continue;
    }
    // One SID of another flavour may close the container.
    const bool closes = open && next.info && !has_next_csid(next.info->behavior) &&
                        open->append(packed.back(), next, bits_in_use(next.info->structure));
    if (!closes) packed.push_back(next.sid);
    open.reset();
  }
  return packed;
}

std::optional<IpAddress> next_csid(const IpAddress& container, const SidStructure& structure) {
  const unsigned argument = bits_before_argument(structure);
  if (container.masked(argument) == container) return std::nullopt;
  IpAddress shifted = container.masked(structure.block);
  copy_bits(shifted, structure.block, container, argument, 128);
  return shifted;
}

}  // namespace srhead::routing
