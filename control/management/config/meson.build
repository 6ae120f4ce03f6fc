config_sources = files(
  'differences.cpp', 'document.cpp', 'encoding.cpp', 'input.cpp', 'log_filter.cpp', 'logging.cpp',
  'printable.cpp', 'problems.cpp', 'references.cpp', 'scalars.cpp', 'schema.cpp', 'segments.cpp',
  'settings.cpp',
)
