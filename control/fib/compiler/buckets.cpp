#include "control/fib/compiler/buckets.hpp"

#include <algorithm>
#include <bit>
#include <boost/container/small_vector.hpp>
#include <cmath>
#include <numeric>

#include "fastpath/tables/rewrite.hpp"

namespace srhead::compiler {
namespace {

constexpr size_t max_buckets = size_t{1} << fastpath::max_bucket_bits;

struct Claim {
  double share = 0;
  double held = 0;  // the part of the row that it has now
  double kept = 0;  // the part that it must not lose
  size_t quota = 0;
};

using Claims = boost::container::small_vector<Claim, 16>;

// When lists have only gone, the others keep all that they hold, whatever the rounding.
void protect_survivors(Claims& claims) {
  double excess = 0;
  for (const Claim& claim : claims) {
    if (claim.held == 0) return;
    excess += std::max(0.0, claim.held - claim.share);
  }
  if (excess > share_tolerance) return;
  for (Claim& claim : claims) claim.kept = claim.held;
}

// Rounds down, then gives what is left by the largest remainder.
void set_quotas(Claims& claims, size_t size) {
  const auto buckets = static_cast<double>(size);
  const auto least = [&](const Claim& claim) {
    return std::max<size_t>(static_cast<size_t>(claim.kept * buckets), 1);
  };
  boost::container::small_vector<std::pair<double, Claim*>, 16> waiting;
  size_t given = 0;
  for (Claim& claim : claims) {
    const double due = claim.share * buckets;
    claim.quota = std::max(static_cast<size_t>(due + 1e-9), least(claim));
    given += claim.quota;
    waiting.emplace_back(static_cast<double>(claim.quota) - due, &claim);
  }
  std::ranges::sort(waiting);
  for (size_t i = 0; given < size; ++i, ++given) ++waiting[i % waiting.size()].second->quota;
  const auto spare = [&](const Claim& claim) { return claim.quota - least(claim); };
  for (; given > size; --given) --std::ranges::max_element(claims, {}, spare)->quota;
}

double error_of(const Claims& claims, size_t size) {
  double sum = 0;
  for (const Claim& claim : claims) {
    sum += std::abs(static_cast<double>(claim.quota) / static_cast<double>(size) - claim.share);
  }
  return sum / 2;
}

void fill_quotas(Claims& claims, Row& row) {
  for (uint16_t& owner : row) {
    if (owner == no_owner) continue;
    if (claims[owner].quota == 0) {
      owner = no_owner;
    } else {
      --claims[owner].quota;
    }
  }
  uint16_t next = 0;
  for (uint16_t& owner : row) {
    if (owner != no_owner) continue;
    while (claims[next].quota == 0) ++next;
    --claims[next].quota;
    owner = next;
  }
}

}  // namespace

void share_buckets(std::span<const double> shares, Row& row) {
  // With one share there is nothing to keep, so the row can start afresh.
  if (shares.size() == 1) return row.assign(1, 0);

  const double total = std::accumulate(shares.begin(), shares.end(), 0.0);
  Claims claims;
  for (const double share : shares) claims.push_back({.share = share / total});
  const double bucket = 1 / static_cast<double>(std::max<size_t>(row.size(), 1));
  for (const uint16_t owner : row) {
    if (owner != no_owner) claims[owner].held += bucket;
  }
  protect_survivors(claims);

  size_t size = std::max(row.size(), std::bit_ceil(shares.size()));
  set_quotas(claims, size);
  while (size < max_buckets && error_of(claims, size) > share_tolerance) {
    size *= 2;
    set_quotas(claims, size);
  }
  if (row.empty()) {
    for (uint16_t owner = 0; const Claim& claim : claims)
      row.insert(row.end(), claim.quota, owner++);
    return;
  }
  grow_row(row, size);
  fill_quotas(claims, row);
}

void grow_row(Row& row, size_t size) {
  if (row.empty()) return row.assign(size, no_owner);
  if (row.size() == size) return;
  const int doublings = std::countr_zero(size / row.size());
  row.resize(size);
  for (size_t i = size; i-- > 0;) row[i] = row[i >> doublings];
}

}  // namespace srhead::compiler
