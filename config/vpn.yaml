# yaml-language-server: $schema=srhead.schema.json
#
# A provider edge with two customers on VLANs. A route reflector sends the policies and the coloured
# VPN routes, and a routing daemon on the core port's host interface supplies the underlay. A route
# with a VPN label is usable while a policy leads to its PE; see docs/guides/l3vpn.md for other tunnels.

router:
  id: 192.0.2.1
  asn: 65000

dataplane:
  workers: [2, 3]
  hugepages: required

host:
  import_routes: true

ports:
  - {name: edge, device: "0000:3b:00.0"}
  - {name: edge.10, parent: edge, vlan: 10, vrf: blue, addresses: [10.0.0.1/24]}
  - {name: edge.20, parent: edge, vlan: 20, vrf: red, addresses: [10.0.0.1/24]}
  - name: core
    device: "0000:3b:00.1"
    addresses: [203.0.113.1/25, "2001:db8:c1::1/64"]
    mtu: 9000
    trusted: true

mpls:
  local_labels: [16001]
  routes:
    - {label: 16000-23999, via: 203.0.113.2}

srv6:
  source: "fc00:0:1::1"
  locators: ["fc00:0:1::/48"]
  blocks: ["fc00::/32"]
  encapsulation: reduced

vrfs:
  - {name: blue, rd: "192.0.2.1:10", import: ["65000:10"], export: ["65000:10"], colors: [100]}
  - {name: red, rd: "192.0.2.1:20", import: ["65000:20"], export: ["65000:20"], sid: "fc00:0:1::20"}

rules:
  - {match: {dscp: 46}, class: 5}

bgp:
  listen: ["192.0.2.1:179"]
  peers:
    - address: 192.0.2.100
      asn: 65000
      local_address: 192.0.2.1
      families: [ipv4-sr-policy, ipv6-sr-policy, ipv4-vpn, ipv6-vpn]
    - {address: 10.0.0.2, asn: 64512, vrf: blue, send_routes: true, prefix_limit: 1000}

metrics:
  listen: "127.0.0.1:9790"

log:
  target: journald
