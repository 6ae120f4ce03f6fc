# The same source, once for each instruction set. It is always optimised: an inline function that
# was left out of line here could be linked into code that must run on older processors.
avx2 = ['-mavx2', '-mbmi', '-mbmi2', '-mmovbe']
lanes = []
foreach name, flags : {
  'sse4': ['-msse4.2'],
  'avx2': avx2,
  'avx512': avx2 + ['-mavx512f', '-mavx512bw', '-mavx512dq', '-mavx512vl'],
}
  lanes += static_library('lanes_' + name, 'finish.cpp', 'lanes.cpp', 'look_up.cpp', 'resolve.cpp',
                          'survey.cpp', 'unwrap.cpp',
                          cpp_args: flags + ['-mtune=generic', '-DSRHEAD_LANES=' + name],
                          dependencies: [dpdk, tables], override_options: ['optimization=3'])
endforeach
