#include "control/fib/compiler/group_compiler.hpp"

#include <spdlog/spdlog.h>

#include <algorithm>
#include <limits>
#include <stdexcept>

#include "control/fib/compiler/rewrites.hpp"
#include "control/fib/compiler/values.hpp"

namespace srhead::compiler {

using fastpath::cache_line;
using fastpath::Rewrite;
using fastpath::RewriteShape;

namespace {

std::span<const plan::Branch> usable_branches(const plan::Split& split) {
  if (split.branches.size() <= plan::most_branches) return split.branches;
  spdlog::warn(
      "A policy has {} paths over its segment lists and their repairs; only the first {} carry "
      "traffic",
      split.branches.size(), plan::most_branches);
  return std::span(split.branches).first(plan::most_branches);
}

}  // namespace

size_t BuiltGroup::bucket_lines() const {
  return (rows() * row_size() * bucket_size() + cache_line - 1) / cache_line;
}

template <typename Visit>
void GroupCompiler::for_each_rewrite(const BuiltGroup& group, Visit visit) const {
  size_t line = group.bucket_lines();
  for (size_t i = 0; i < group.rewrites; ++i) {
    const auto& rewrite =
        tables_.arena().memory().at<Rewrite>(group.block.offset + line * cache_line);
    visit(line, rewrite);
    line += rewrite.lines;
  }
}

BuiltGroup GroupCompiler::build(const plan::Group& group, const BuiltGroup& previous) {
  outcomes_.clear();
  splits_.resize(std::max(splits_.size(), group.splits.size()));
  for (size_t i = 0; i < group.splits.size(); ++i) add_outcomes(group.splits[i], splits_[i]);

  // Classes that share a split keep their own rows if they had them, so that none of them moves.
  BuiltGroup built;
  built.has_classes =
      std::ranges::count(group.split_of_class, group.split_of_class[0]) != forwarding_classes;
  size_t row_size = 1;
  for (size_t i = 0; i < built.rows(); ++i) {
    const SplitPlan& split = splits_.at(group.split_of_class[i]);
    inherit_row(previous, i, split, rows_[i]);
    share_buckets(split.shares, rows_[i]);
    row_size = std::max(row_size, rows_[i].size());
  }
  built.bucket_bits = static_cast<uint8_t>(std::countr_zero(row_size));
  place(built);

  auto* bucket = &tables_.arena().memory().at<uint8_t>(built.block.offset);
  for (size_t i = 0; i < built.rows(); ++i) {
    grow_row(rows_[i], row_size);
    const Outcome* outcomes = &outcomes_[splits_[group.split_of_class[i]].first_outcome];
    const size_t size = built.bucket_size();
    for (const uint16_t owner : rows_[i]) {
      const uint16_t line = outcomes[owner].line;
      size == 1 ? fastpath::store(bucket, static_cast<uint8_t>(line))
                : fastpath::store(bucket, line);
      bucket += size;
    }
  }
  return built;
}

void GroupCompiler::destroy(const BuiltGroup& group) {
  uint32_t last_counter = 0;  // the members of a branch share one, and lie together
  for_each_rewrite(group, [&](size_t, const Rewrite& rewrite) {
    if (rewrite.adjacency != 0) adjacencies_.release(rewrite.adjacency);
    if (rewrite.counter != last_counter) counters_.close_counter(rewrite.counter);
    last_counter = rewrite.counter;
  });
  tables_.arena().free(group.block);
}

void GroupCompiler::add_outcomes(const plan::Split& split, SplitPlan& planned) {
  planned.first_outcome = outcomes_.size();
  planned.shares.clear();
  if (split.branches.empty()) {
    outcomes_.push_back({Rewrite{.lines = 1, .refusal = reason_of(split.refusal)}});
    planned.shares.push_back(1);
  }
  const auto branches = usable_branches(split);
  for (const plan::Branch& branch : branches) {
    const uint32_t counter =
        counters_.open_counter({branch.accounts.data(), branch.accounts.size()});
    if (branch.members.empty()) {
      const Rewrite pop{.counter = counter,
                        .lines = 1,
                        .shape = RewriteShape::look_up,
                        .tail = fastpath::RewriteTail::routed};
      outcomes_.push_back({pop, &branch});
      planned.shares.push_back(branch.share);
    }
    // If there are too many, the branches take the next hops in turn.
    const size_t members = std::min(branch.members.size(), plan::most_branches / branches.size());
    const size_t first = members < branch.members.size() ? outcomes_.size() : 0;
    for (size_t i = first; i < first + members; ++i) {
      const plan::EcmpMember& member = branch.members[i % branch.members.size()];
      Rewrite rewrite = describe_rewrite(*tables_.setup.get(), branch, member);
      rewrite.adjacency = adjacencies_.acquire(member.next_hop);
      rewrite.counter = counter;
      outcomes_.push_back({rewrite, &branch, &member});
      planned.shares.push_back(branch.share / static_cast<double>(members));
    }
  }
}

// Gives each bucket of the class's old row to the outcome that continues its old one.
void GroupCompiler::inherit_row(const BuiltGroup& previous, size_t forwarding_class,
                                const SplitPlan& split, Row& row) {
  row.clear();
  if (previous.rewrites == 0) return;
  successor_of_line_.resize(previous.block.size / cache_line);
  for_each_rewrite(previous, [&](size_t line, const Rewrite& old) {
    successor_of_line_[line] = successor(old, split);
  });
  const fastpath::GroupRef group = previous.ref();
  for (uint32_t i = 0; i < previous.row_size(); ++i) {
    const uint32_t hash = i << (fastpath::max_bucket_bits - previous.bucket_bits) << 16;
    const fastpath::Offset old =
        group.rewrite(tables_.arena().memory(),
                      fastpath::selector_of(static_cast<uint32_t>(forwarding_class), hash));
    row.push_back(successor_of_line_[(old - previous.block.offset) / cache_line]);
  }
}

// The same list over the same next hop, or failing that over another.
uint16_t GroupCompiler::successor(const Rewrite& old, const SplitPlan& split) const {
  const auto list = counters_.first_account(old.counter);
  uint16_t found = no_owner;
  for (size_t i = 0; i < split.shares.size(); ++i) {
    const Outcome& outcome = outcomes_[split.first_outcome + i];
    if (outcome.branch == nullptr) continue;
    const auto& accounts = outcome.branch->accounts;
    if (accounts.empty() ? list.has_value() : list != accounts.front()) continue;
    if (outcome.rewrite.adjacency == old.adjacency) return static_cast<uint16_t>(i);
    if (list && outcome.branch->members.size() == 1) found = static_cast<uint16_t>(i);
  }
  return found;
}

// Allocates the group and writes its rewrites.
void GroupCompiler::place(BuiltGroup& built) {
  size_t lines = built.bucket_lines();
  for (const Outcome& outcome : outcomes_) lines += outcome.rewrite.lines;
  built.has_wide_buckets = lines > std::numeric_limits<uint8_t>::max();
  lines = built.bucket_lines();
  for (Outcome& outcome : outcomes_) {
    outcome.line = static_cast<uint16_t>(lines);
    lines += outcome.rewrite.lines;
  }
  if (lines > std::numeric_limits<uint16_t>::max()) {
    throw std::length_error("a policy has too many segment lists and next hops");
  }
  built.rewrites = static_cast<uint16_t>(outcomes_.size());
  built.block = tables_.arena().allocate(lines * cache_line);
  for (const Outcome& outcome : outcomes_) {
    auto& record =
        tables_.arena().memory().at<Rewrite>(built.block.offset + outcome.line * cache_line);
    record = outcome.rewrite;
    if (outcome.member != nullptr) {
      write_header(record, *tables_.setup.get(), *outcome.branch, *outcome.member);
    }
  }
}

}  // namespace srhead::compiler
