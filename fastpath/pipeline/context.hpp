#pragma once

#include "fastpath/pipeline/trace.hpp"
#include "fastpath/pipeline/transmit_queues.hpp"
#include "fastpath/tables/classifier.hpp"
#include "fastpath/tables/tables.hpp"

namespace srhead::fastpath {

// What a worker reads and writes while it forwards.
struct WorkerContext {
  WorkerContext(Tables& shared, WorkerCounters& own, Sink& sink)
      : tables(shared), memory(shared.arena().memory()), counters(own), queues(sink) {}

  // Read once for each burst, so that all its packets see the same settings and rules.
  void begin_burst() {
    setup = tables.setup.get();
    classifier = tables.classifier.get();
    is_alarmed = tables.alarms().any();
  }

  const Tables& tables;
  Memory memory;
  WorkerCounters& counters;
  const Setup* setup = nullptr;
  const Classifier* classifier = nullptr;
  bool is_alarmed = false;
  Trace* trace = nullptr;  // only the scalar path reports to it
  TransmitQueues queues;
};

}  // namespace srhead::fastpath
