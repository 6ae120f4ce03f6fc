topology = declare_dependency(
  link_with: static_library(
    'topology',
    'database.cpp',
    'first_hops.cpp',
    'forest.cpp',
    'graph.cpp',
    'graph_builder.cpp',
    'objective.cpp',
    'planner.cpp',
    'search.cpp',
    'segments.cpp',
    'ti_lfa.cpp',
    dependencies: [policy, tbb],
    override_options: ['unity_size=10'],
  ),
  dependencies: policy,
)
