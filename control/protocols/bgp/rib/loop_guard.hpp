#pragma once

#include <algorithm>
#include <chrono>
#include <cstdint>

namespace srhead::bgp {

// A chosen path can change the cost of a next hop, and that cost can change the choice. This finds
// the next hops that keep such a loop going, and says how long to hold each back.
class LoopGuard {
 public:
  using Time = std::chrono::steady_clock::time_point;

  // What it remembers of one next hop.
  struct Record {
    uint64_t chain = 0;
    uint64_t round = 0;
    unsigned rounds = 0;  // of that chain in which it caused a change
    bool is_held = false;
    std::chrono::seconds wait{};
    Time release{};
  };

  // A pass of routing has ended. One that no change of ours led to begins a new chain.
  void pass_ended() {
    ++round_;
    if (!fed_back_) ++chain_;
    fed_back_ = false;
  }

  // The next hop has changed the choice for a prefix that next hops resolve over. Returns whether
  // it is now to be held.
  bool feeds_back(Record& record, Time now) {
    fed_back_ = true;
    if (record.chain != chain_) record.rounds = 0;
    if (record.round != round_) ++record.rounds;
    record.chain = chain_;
    record.round = round_;
    if (record.is_held || record.rounds < most_rounds) return false;
    const bool relapses = now < record.release + longest_wait;
    record.wait = std::clamp(relapses ? 2 * record.wait : first_wait, first_wait, longest_wait);
    record.release = now + record.wait;
    record.rounds = 0;
    record.is_held = true;
    return true;
  }

 private:
  // Four times the depth to which next hops resolve.
  static constexpr unsigned most_rounds = 32;
  static constexpr std::chrono::seconds first_wait{1};
  static constexpr std::chrono::seconds longest_wait{60};

  uint64_t chain_ = 1;
  uint64_t round_ = 1;
  bool fed_back_ = false;
};

}  // namespace srhead::bgp
