#include "fastpath/pipeline/pipeline.hpp"

#include "fastpath/pipeline/scalar/scalar_path.hpp"
#include "fastpath/pipeline/vector/vector_path.hpp"

namespace srhead::fastpath {
namespace {

void one_by_one(WorkerContext&, ScalarPath& scalar_path, uint16_t device,
                std::span<rte_mbuf* const> frames) {
  for (rte_mbuf* frame : frames) scalar_path.receive(device, frame);
}

ForwardBurst* code_of(Variant variant) {
  switch (variant) {
    case Variant::sse4: return sse4::forward_burst;
    case Variant::avx2: return avx2::forward_burst;
    case Variant::avx512: return avx512::forward_burst;
    default: return one_by_one;
  }
}

}  // namespace

std::string_view to_string(Variant variant) {
  constexpr std::array names{"reference", "sse4", "avx2", "avx512"};
  return names.at(static_cast<size_t>(variant));
}

std::vector<Variant> supported_variants() {
  std::vector variants{Variant::reference, Variant::sse4};
  if (__builtin_cpu_supports("x86-64-v3")) variants.push_back(Variant::avx2);
  // Processors from before VBMI2 lower their clock for wide multiplications.
  if (__builtin_cpu_supports("x86-64-v4") && __builtin_cpu_supports("avx512vbmi2")) {
    variants.push_back(Variant::avx512);
  }
  return variants;
}

// A dry run counts here, so that the real counters do not change.
struct Uncounted {
  Reservation traffic{max_counters * sizeof(TrafficCount)};
  WorkerCounters counters{.traffic = reinterpret_cast<TrafficCount*>(traffic.data())};
};

struct alignas(128) Pipeline::State {
  State(Tables& tables, unsigned worker, Sink& sink, Variant variant)
      : forward_burst(code_of(variant)), context(tables, tables.counters(worker), sink) {}

  State(Tables& tables, Sink& sink, Trace& trace)
      : forward_burst(one_by_one),
        uncounted(std::make_unique<Uncounted>()),
        context(tables, uncounted->counters, sink) {
    context.trace = &trace;
  }

  ForwardBurst* forward_burst;
  std::unique_ptr<Uncounted> uncounted;
  WorkerContext context;
  ScalarPath scalar_path{context};
};

Pipeline::Pipeline(Tables& tables, unsigned worker, Sink& sink, Variant variant)
    : state_(std::make_unique<State>(tables, worker, sink, variant)) {}

Pipeline::Pipeline(Tables& tables, Sink& sink, Trace& trace)
    : state_(std::make_unique<State>(tables, sink, trace)) {}

Pipeline::~Pipeline() = default;

void Pipeline::process(uint16_t device, std::span<rte_mbuf* const> frames) {
  if (frames.empty()) return;
  WorkerContext& context = state_->context;
  context.begin_burst();
  state_->forward_burst(context, state_->scalar_path, device, frames);
  context.queues.flush(*context.setup);
}

void Pipeline::send_own(std::span<const OwnPacket> packets) {
  WorkerContext& context = state_->context;
  context.begin_burst();
  for (const OwnPacket& packet : packets) state_->scalar_path.send_own(packet);
  context.queues.flush(*context.setup);
}

void Pipeline::originate(uint16_t port, std::span<rte_mbuf* const> frames) {
  WorkerContext& context = state_->context;
  context.begin_burst();
  for (rte_mbuf* frame : frames) state_->scalar_path.originate(port, frame);
  context.queues.flush(*context.setup);
}

}  // namespace srhead::fastpath
