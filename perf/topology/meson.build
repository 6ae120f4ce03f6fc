executable('topology_bench', 'main.cpp', 'carrier.cpp', dependencies: [allocator, compile, routing, tbb],
           build_by_default: false)
