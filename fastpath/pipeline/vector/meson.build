# The same source, once for each instruction set. It is always optimised: an inline function that
# was left out of line here could be linked into code that must run on older processors.
avx2 = ['-mavx2', '-mbmi', '-mbmi2', '-mmovbe']
vector_paths = []
foreach name, flags : {
  'sse4': ['-msse4.2'],
  'avx2': avx2,
  'avx512': avx2 + ['-mavx512f', '-mavx512bw', '-mavx512dq', '-mavx512vl'],
}
  vector_paths += static_library(
    'vector_' + name,
    'decapsulate.cpp', 'look_up.cpp', 'parse.cpp', 'resolve.cpp', 'rewrite.cpp', 'vector_path.cpp',
    cpp_args: flags + ['-mtune=generic', '-DSRHEAD_VARIANT=' + name],
    dependencies: [dpdk, tables], override_options: ['optimization=3'])
endforeach
