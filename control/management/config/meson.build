config_sources = files(
  'document.cpp', 'encoding.cpp', 'input.cpp', 'log_filter.cpp', 'logging.cpp',
  'printable.cpp', 'problems.cpp', 'references.cpp', 'reload.cpp', 'scalars.cpp', 'schema.cpp',
  'segments.cpp', 'settings.cpp',
)
