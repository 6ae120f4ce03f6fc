#pragma once

#include <vector>

#include "control/fib/compiler/adjacencies.hpp"
#include "control/fib/compiler/buckets.hpp"
#include "control/fib/compiler/counters.hpp"
#include "control/fib/plan/group.hpp"
#include "fastpath/tables/rewrite.hpp"

namespace srhead::compiler {

// A group in the arena: its rows of buckets, then its rewrites.
struct BuiltGroup {
  fastpath::Block block;
  uint16_t rewrites = 0;
  uint8_t bucket_bits = 0;
  bool has_classes : 1 = false;
  bool has_wide_buckets : 1 = false;

  fastpath::GroupRef ref() const {
    return {block.offset, bucket_bits, has_classes, has_wide_buckets};
  }
  size_t row_size() const { return size_t{1} << bucket_bits; }
  size_t rows() const { return has_classes ? forwarding_classes : 1; }
  size_t bucket_size() const { return has_wide_buckets ? 2 : 1; }
  size_t bucket_lines() const;
};

class GroupCompiler {
 public:
  GroupCompiler(fastpath::Tables& tables, Adjacencies& adjacencies, Counters& counters)
      : tables_(tables), adjacencies_(adjacencies), counters_(counters) {}

  // Keeps as many flows as it can where `previous` had them. That may be an empty BuiltGroup.
  BuiltGroup build(const plan::Group& group, const BuiltGroup& previous);

  // No worker may still use it.
  void destroy(const BuiltGroup& group);

  // Gives each rewrite of the group that was built last, with its branch.
  template <typename Visit>
  void for_each_placed(const BuiltGroup& built, Visit visit) const {
    for (const Outcome& outcome : outcomes_) {
      if (outcome.branch == nullptr) continue;
      visit(built.block.offset + outcome.line * fastpath::cache_line, *outcome.branch);
    }
  }

 private:
  // One way for a packet to go: an ECMP member of a branch, a branch without members, or a refusal.
  struct Outcome {
    fastpath::Rewrite rewrite;
    const plan::Branch* branch = nullptr;
    const plan::EcmpMember* member = nullptr;
    uint16_t line = 0;
  };

  struct SplitPlan {
    size_t first_outcome = 0;
    std::vector<double> shares;
  };

  void add_outcomes(const plan::Split& split, SplitPlan& planned);
  void inherit_row(const BuiltGroup& previous, size_t forwarding_class, const SplitPlan& split,
                   Row& row);
  uint16_t successor(const fastpath::Rewrite& old, const SplitPlan& split) const;
  void place(BuiltGroup& built);

  template <typename Visit>
  void for_each_rewrite(const BuiltGroup& group, Visit visit) const;

  fastpath::Tables& tables_;
  Adjacencies& adjacencies_;
  Counters& counters_;

  // Kept between builds, to save allocations.
  std::vector<Outcome> outcomes_;
  std::vector<SplitPlan> splits_;
  std::array<Row, forwarding_classes> rows_;
  std::vector<uint16_t> successor_of_line_;
};

}  // namespace srhead::compiler
