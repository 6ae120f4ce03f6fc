# What the demo's controller announces with `srheadctl announce`.
headend: "127.0.0.1:1790"
local_address: 127.0.0.2
router_id: 192.0.2.100
asn: 65000
targets: [192.0.2.1]

policies:
  - color: 100
    endpoint: 192.0.2.4
    candidate_paths:
      - name: mpls
        binding_sid: 15001
        segment_lists:
          - {id: 1, weight: 3, segments: [16002, 16005, 16004]}
          - {id: 2, weight: 1, segments: [16003, 16004]}

  - color: 600
    endpoint: "2001:db8:ff::4"
    candidate_paths:
      - name: srv6
        binding_sid: "fc00:0:1::b"
        segment_lists:
          - {id: 1, weight: 2, segments: ["fc00:0:2::1", "fc00:0:5::1", "fc00:0:4::d"]}
          - {id: 2, weight: 3, segments: ["fc00:0:3::1", "fc00:0:4::d"]}

  # Class 5 takes colour 205, and every other class takes colour 100.
  - color: 200
    endpoint: 192.0.2.4
    candidate_paths:
      - name: per-flow
        constituents:
          - {color: 100, class: 0}
          - {color: 205, class: 5}

  - color: 205
    endpoint: 192.0.2.4
    candidate_paths:
      - name: low-delay
        segment_lists:
          - {id: 1, segments: [16003, 16007, 16004]}
