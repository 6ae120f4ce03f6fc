bgp_codec = declare_dependency(
  link_with: static_library(
    'bgp_codec',
    'as_path.cpp', 'attribute_decode.cpp', 'attribute_encode.cpp', 'attributes.cpp',
    'link_state.cpp', 'message.cpp', 'nlri.cpp', 'open.cpp', 'prefix_sid.cpp', 'segment.cpp',
    'tunnel_decode.cpp', 'tunnel_encode.cpp', 'update_decode.cpp', 'update_encode.cpp', 'wire.cpp',
    dependencies: bgp_values, override_options: 'unity_size=16'),
  dependencies: bgp_values,
)
