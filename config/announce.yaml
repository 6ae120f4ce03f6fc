# For `srheadctl announce`: a controller's session with the headend of srhead.yaml.

headend: "127.0.0.1:1790"
local_address: 127.0.0.2
router_id: 192.0.2.100
asn: 65000
targets: [192.0.2.1]

policies:
  - color: 100
    endpoint: 192.0.2.4
    name: weighted
    candidate_paths:
      - binding_sid: 15001
        segment_lists:
          - {id: 1, weight: 3, segments: [16002, 16004]}
          - {id: 2, weight: 1, segments: [16003, 16004]}

  - color: 200
    endpoint: 192.0.2.4
    name: low-delay
    candidate_paths:
      - segment_lists:
          - {segments: ["fc00:0:2::1", "fc00:0:4::d"]}

  - color: 300
    endpoint: 192.0.2.4
    name: per-flow
    candidate_paths:
      - constituents:
          - {color: 100, class: 0}
          - {color: 200, class: 5}
