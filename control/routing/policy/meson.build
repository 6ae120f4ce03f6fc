policy = declare_dependency(
  link_with: static_library(
    'policy',
    'accounts.cpp',
    'binding_sids.cpp',
    'candidate_path.cpp',
    'selection.cpp',
    'status.cpp',
    'table.cpp',
    'validation.cpp',
    dependencies: plan,
  ),
  dependencies: plan,
)
