# The daemon that takes the requests of rest.txt. It listens nowhere, and dials nobody.
router: {id: 192.0.2.1, asn: 65000}
dataplane: {hugepages: "off"}
ports:
  - {name: edge, device: net_null0, mac: "02:00:00:00:00:01", addresses: [10.0.0.1/24], vrf: blue}
  - name: core
    device: net_null1
    mac: "02:00:00:00:00:01"
    addresses: [203.0.113.1/24, "2001:db8:c::1/64"]
    trusted: true
neighbors:
  - {address: 203.0.113.2, port: core, mac: "02:00:00:00:00:02"}
  - {address: "2001:db8:c::2", port: core, mac: "02:00:00:00:00:02"}
vrfs: [{name: blue, rd: "65000:1"}]
routes:
  - {prefix: 192.0.2.0/24, via: 203.0.113.2}
  - {prefix: "fc00::/16", via: "2001:db8:c::2"}
  - {prefix: 198.18.0.0/16, via: 192.0.2.2, colors: [100]}
mpls: {routes: [{label: 16002-16009, via: 203.0.113.2}]}
srv6: {source: "fc00:0:1::1", locators: ["fc00:0:1::/48"]}
policies:
  - {color: 101, endpoint: 192.0.2.2, candidate_paths: [{segment_lists: [{segments: [16002]}]}]}
topology:
  nodes: [{id: 192.0.2.1, index: 1}, {id: 192.0.2.2, index: 2}]
  links:
    - {a: {node: 192.0.2.1, address: 203.0.113.1}, b: {node: 192.0.2.2, address: 203.0.113.2}}
on_demand: [{color: 7}]
bgp: {peers: [{address: 127.0.0.2, asn: 65000, passive: true}]}
