# yaml-language-server: $schema=srhead.schema.json
#
# A headend with one customer port and one core port. Check it with `srhead --config FILE --check`.
# docs/reference/keys.md and srhead.yaml(5) describe every key.

router:
  id: 192.0.2.1
  asn: 65000

dataplane:
  workers: [1]

ports:
  - name: edge
    device: "0000:3b:00.0"  # or, to try it on a kernel interface, net_af_packet0,iface=eth1
    addresses: [198.51.100.1/24, "2001:db8:e::1/64"]
  - name: core
    device: "0000:3b:00.1"
    addresses: [203.0.113.1/25, "2001:db8:c1::1/64"]
    mtu: 9000
    trusted: true

routes:
  - {prefix: 192.0.2.0/24, via: 203.0.113.2}
  - {prefix: "fc00::/32", via: "2001:db8:c1::2"}
  # Takes the policy with colour 100 and endpoint 192.0.2.4, or the plain route while there is none.
  - {prefix: 198.18.0.0/16, via: 192.0.2.4, colors: [100]}

mpls:
  routes:
    - {label: 16000-23999, via: 203.0.113.2}

srv6:
  source: "fc00:0:1::1"
  locators: ["fc00:0:1::/48"]
  blocks: ["fc00::/32"]

# A fallback, which a controller's path outranks with the default preference of 100.
policies:
  - color: 100
    endpoint: 192.0.2.4
    candidate_paths:
      - preference: 10
        segment_lists:
          - {segments: [16004]}

bgp:
  listen: ["127.0.0.1:1790"]
  peers:
    - {address: 127.0.0.2, asn: 65000, passive: true}  # srheadctl announce announce.yaml
