#include "fastpath/pipeline/pipeline.hpp"

#include "fastpath/pipeline/forwarder.hpp"

namespace srhead::fastpath {

std::string_view to_string(Variant variant) {
  constexpr std::array names{"reference", "sse4", "avx2", "avx512"};
  return names.at(static_cast<size_t>(variant));
}

std::vector<Variant> supported_variants() { return {Variant::reference}; }

struct alignas(128) Pipeline::State {
  State(Tables& tables, unsigned worker, Sink& sink)
      : context(tables, tables.counters(worker), sink) {}

  Context context;
  Forwarder forwarder{context};
};

Pipeline::Pipeline(Tables& tables, unsigned worker, Sink& sink, Variant)
    : state_(std::make_unique<State>(tables, worker, sink)) {}

Pipeline::~Pipeline() = default;

void Pipeline::process(uint16_t device, std::span<rte_mbuf* const> frames) {
  Context& context = state_->context;
  context.begin_burst();
  for (rte_mbuf* frame : frames) state_->forwarder.receive(device, frame);
  context.egress.flush(*context.setup);
}

void Pipeline::originate(uint16_t port, std::span<rte_mbuf* const> frames) {
  Context& context = state_->context;
  context.begin_burst();
  for (rte_mbuf* frame : frames) state_->forwarder.originate(port, frame);
  context.egress.flush(*context.setup);
}

}  // namespace srhead::fastpath
