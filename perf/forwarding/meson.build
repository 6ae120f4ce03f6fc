executable('forwarding_bench', 'main.cpp', 'meter.cpp', 'network.cpp', 'workload.cpp',
           dependencies: [cli11, compiler, dpdk, frames, pipeline, routing, threads],
           build_by_default: false, override_options: ['optimization=2'])
