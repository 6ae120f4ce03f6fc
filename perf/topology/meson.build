executable('topology_bench', 'main.cpp', 'carrier.cpp', dependencies: [allocator, compiler, routing, tbb],
           build_by_default: false)
