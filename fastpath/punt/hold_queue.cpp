#include "fastpath/punt/hold_queue.hpp"

namespace srhead::fastpath {

HoldQueue::Outcome HoldQueue::hold(const AwaitedNeighbor& neighbor, std::span<const uint8_t> frame,
                                   Time now) {
  if (frames_ == most_frames) return Outcome::refused;
  auto found = waiting_.find(neighbor);
  if (found == waiting_.end()) {
    if (neighbors_[neighbor.port] == neighbors_per_port) return Outcome::refused;
    ++neighbors_[neighbor.port];
    found = waiting_.emplace(neighbor, Waiting{now}).first;
  }
  Frames& frames = found->second.frames;
  if (frames.size() == frames_per_neighbor) return Outcome::refused;
  frames.emplace_back(frame.begin(), frame.end());
  ++frames_;
  return frames.size() == 1 ? Outcome::first : Outcome::joined;
}

HoldQueue::Frames HoldQueue::take(const AwaitedNeighbor& neighbor) {
  auto taken = waiting_.extract(neighbor);
  if (taken.empty()) return {};
  --neighbors_[taken.key().port];
  frames_ -= taken.mapped().frames.size();
  return std::move(taken.mapped().frames);
}

size_t HoldQueue::expire(Time now) {
  size_t expired = 0;
  for (auto next = waiting_.begin(); next != waiting_.end();) {
    const auto& [neighbor, waiting] = *next++;
    if (now - waiting.since >= patience) expired += take(neighbor).size();
  }
  return expired;
}

}  // namespace srhead::fastpath
