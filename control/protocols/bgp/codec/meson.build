bgp_codec_library = static_library(
  'bgp_codec',
  'as_path.cpp', 'attribute_decode.cpp', 'attribute_encode.cpp', 'attributes.cpp',
  'link_state_tlv.cpp', 'message.cpp', 'next_hop_field.cpp', 'nlri.cpp', 'open.cpp',
  'prefix_sid.cpp', 'segment.cpp', 'tunnel_decode.cpp', 'tunnel_encode.cpp', 'update_decode.cpp',
  'update_encode.cpp', 'wire.cpp',
  dependencies: bgp_values, override_options: 'unity_size=16')
