policy = declare_dependency(
  link_with: static_library('policy', 'candidate_path.cpp', dependencies: [net, boost]),
  dependencies: [net, boost],
)
