# name: [sources, dependencies]
fuzz_targets = {
  'bfd': [files('bfd.cpp'), [bfd, pipeline]],
  'bgp': [files('bgp_codec.cpp', 'bgp_sessions.cpp'), [bgp, compiler, routing]],
  'config': [files('config.cpp'), [bgp_rib, compiler, routing, settings]],
  'pipeline': [files('pipeline.cpp', 'pipeline_seeds.cpp'), [dpdk, inspect, ports, rig]],
  'rest': [files('rest.cpp', 'rest_daemon.cpp'), [api]],
}

fuzz_common = declare_dependency(
  link_with: static_library(
    'fuzz_common', 'notation.cpp', 'target.cpp', 'text_mutator.cpp',
    cpp_args: ['-DSRHEAD_SOURCE="@0@"'.format(meson.project_source_root())] +
              meson.get_compiler('cpp').get_supported_arguments('-fno-sanitize=fuzzer-no-link'),
    dependencies: base, build_by_default: false),
  dependencies: base,
)

replayed = [files('replay_test.cpp'), [fuzz_common]]
foreach name, parts : fuzz_targets
  replayed = [replayed[0] + parts[0], replayed[1] + parts[1]]
endforeach
unit_tests += {'corpus': replayed}

# Only Clang can link these; see scripts/fuzz. With another compiler, one is left for clang-tidy.
foreach name, parts : fuzz_targets
  is_clang = meson.get_compiler('cpp').get_id() == 'clang'
  executable('fuzz_' + name, 'main.cpp', is_clang ? parts[0] : [],
             cpp_args: '-DSRHEAD_TARGET=@0@_target'.format(name), link_args: '-fsanitize=fuzzer',
             dependencies: [fuzz_common, parts[1]], build_by_default: false)
  if not is_clang
    break
  endif
endforeach
