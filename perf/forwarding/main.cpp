// Measures the pipeline without drivers. Each result is one line of JSON.

#include <fmt/format.h>
#include <fmt/ranges.h>
#include <rte_cycles.h>
#include <rte_lcore.h>
#include <sched.h>

#include <CLI/CLI.hpp>
#include <fstream>
#include <future>
#include <iostream>

#include "perf/forwarding/meter.hpp"
#include "perf/forwarding/workload.hpp"

namespace srhead::perf {
namespace {

struct Options {
  std::vector<std::string> workloads;
  std::string variant{to_string(fastpath::supported_variants().back())};
  std::vector<unsigned> cpus{std::thread::hardware_concurrency() - 1};
  unsigned samples = 5;
  double seconds = 0.6;
  std::string pcap;
  bool list = false;
  bool turns = false;
};

fastpath::Variant variant_named(const std::string& name) {
  for (const fastpath::Variant variant : fastpath::supported_variants()) {
    if (to_string(variant) == name) return variant;
  }
  throw std::invalid_argument("this processor has no variant " + name);
}

void write_pcap(const std::string& path, const std::vector<frames::Octets>& frames) {
  std::ofstream file(path, std::ios::binary);
  file.exceptions(std::ios::failbit | std::ios::badbit);
  const auto write = [&](const auto& values) {
    file.write(reinterpret_cast<const char*>(values.data()),
               static_cast<std::streamsize>(values.size() * sizeof values[0]));
  };
  write(std::array<uint32_t, 6>{0xA1B2C3D4, 0x0004'0002, 0, 0, 65535, 1});
  for (const frames::Octets& frame : frames) {
    const auto size = static_cast<uint32_t>(frame.size());
    write(std::array<uint32_t, 4>{0, 0, size, size});
    write(frame);
  }
}

void check_frames(Meter& meter, const Workload& workload) {
  meter.inspect([&](size_t position, const frames::Octets& frame) {
    const auto answers = workload.expected(position);
    if (std::ranges::find(answers, frames::without_flow_label(frame)) == answers.end()) {
      throw std::runtime_error(
          fmt::format("frame {} left as {:02x}", position, fmt::join(frame, "")));
    }
  });
}

std::vector<double> sample_at_once(Meter& meter, const Options& options) {
  meter.measure(options.seconds / 4);
  std::vector<double> samples(options.samples);
  for (double& sample : samples) sample = meter.measure(options.seconds);
  return samples;
}

// Another program has had the caches in between, so each turn warms them again.
std::vector<double> sample_in_turns(Meter& meter, const Options& options) {
  std::vector<double> samples;
  for (std::string line; std::getline(std::cin, line);) {
    meter.measure(options.seconds / 4);
    std::cout << samples.emplace_back(meter.measure(options.seconds)) << '\n' << std::flush;
  }
  return samples;
}

std::vector<double> run_worker(Meter& meter, unsigned cpu, const Options& options) {
  cpu_set_t set{};
  CPU_SET(cpu, &set);
  if (sched_setaffinity(0, sizeof set, &set) != 0) {
    throw std::runtime_error(fmt::format("cannot run on CPU {}", cpu));
  }
  rte_thread_register();  // gives the thread its cache of mbufs
  std::vector<double> samples =
      options.turns ? sample_in_turns(meter, options) : sample_at_once(meter, options);
  rte_thread_unregister();
  return samples;
}

void measure(const std::string& name, const Options& options) {
  const Workload workload = make_workload(name);
  if (!options.pcap.empty()) return write_pcap(options.pcap, workload.frames);
  const auto workers = static_cast<unsigned>(options.cpus.size());
  Headend headend(workload.config, workers);
  if (workload.learn) workload.learn(headend.router);
  headend.settle();

  std::vector<std::unique_ptr<Meter>> meters;
  meters.reserve(workers);
  for (unsigned worker = 0; worker < workers; ++worker) {
    meters.push_back(std::make_unique<Meter>(headend, worker, variant_named(options.variant),
                                             workload.port, workload.frames));
  }
  check_frames(*meters.front(), workload);
  std::vector<std::future<std::vector<double>>> runs;
  runs.reserve(workers);
  for (unsigned worker = 0; worker < workers; ++worker) {
    runs.push_back(std::async(std::launch::async, run_worker, std::ref(*meters[worker]),
                              options.cpus[worker], std::cref(options)));
  }
  std::vector<double> ticks;
  for (auto& run : runs) std::ranges::copy(run.get(), std::back_inserter(ticks));
  fmt::print(R"({{"workload": "{}", "variant": "{}", "tsc_hz": {}, "ticks": [{:.2f}]}})"
             "\n",
             name, options.variant, rte_get_tsc_hz(), fmt::join(ticks, ", "));
}

void run(const Options& options) {
  if (options.list) {
    std::vector<std::string_view> variants;
    for (const auto variant : fastpath::supported_variants())
      variants.push_back(to_string(variant));
    fmt::print(R"({{"workloads": {}, "variants": {}}})"
               "\n",
               workload_names(), variants);
  }
  for (const std::string& name : options.workloads) measure(name, options);
}

}  // namespace
}  // namespace srhead::perf

int main(int argc, char** argv) {
  srhead::perf::Options options;
  CLI::App app("Measures the TSC ticks per packet of srhead's pipeline");
  app.add_option("workloads", options.workloads);
  app.add_flag("--list", options.list, "Name the workloads and the variants");
  app.add_option("--variant", options.variant)->capture_default_str();
  app.add_option("--cpus", options.cpus, "One worker on each")
      ->delimiter(',')
      ->allow_extra_args(false);
  app.add_option("--samples", options.samples)->capture_default_str();
  app.add_flag("--turns", options.turns, "With one worker: print a sample for each line of input");
  app.add_option("--seconds", options.seconds, "Of each sample")->capture_default_str();
  app.add_option("--pcap", options.pcap, "Write the workload's frames there, and measure nothing");
  CLI11_PARSE(app, argc, argv);
  try {
    srhead::perf::run(options);
  } catch (const std::exception& error) {
    fmt::print(stderr, "forwarding_bench: {}\n", error.what());
    return 1;
  }
}
