# The configuration and status types, for those that need no speaker.
bgp_values = declare_dependency(
  link_with: static_library('bgp_values', 'config.cpp', 'status.cpp', dependencies: policy),
  dependencies: policy,
)

subdir('codec')
subdir('families')
subdir('rib')

# BGP without sockets. These link as one, since the codec and the RIB call the families' rules.
bgp_rib = declare_dependency(
  link_with: [bgp_codec_library, bgp_family_libraries, bgp_rib_library],
  dependencies: bgp_values,
)

# session/ is built with its users, so that Asio is parsed once.
bgp = declare_dependency(
  link_with: static_library(
    'bgp',
    'session/connection.cpp', 'session/fsm.cpp', 'session/listener.cpp', 'session/listeners.cpp',
    'session/peering.cpp', 'session/socket.cpp',
    'announcer.cpp', 'peer.cpp', 'rejection_log.cpp', 'speaker.cpp',
    dependencies: [bgp_rib, spdlog, threads], override_options: 'unity_size=16'),
  dependencies: [bgp_rib, spdlog, threads],
)
